-- Reads and writes struct fields and array elements: directly, through a pointer, and in an array of structs.
local ffi = require "ffi"
ffi.cdef "typedef struct { double position, speed; int steps; uint8_t flags; } particle;"

local COUNT, ROUNDS = 100, 6000
local particles = ffi.new("particle[?]", COUNT)
local histogram = ffi.new "int[4]"
local total = ffi.new "particle"
local pointer = ffi.cast("particle *", total)
for i = 0, COUNT - 1 do
    particles[i].speed, particles[i].flags = i / 4, i % 4
end

for _ = 1, ROUNDS do
    for i = 0, COUNT - 1 do
        local particle = particles[i]
        local speed, flags = particle.speed, particle.flags
        particle.position = particle.position + speed
        histogram[flags] = histogram[flags] + 1
        total.position = total.position + speed
        pointer.steps = pointer.steps + 1
    end
end

assert(total.steps == COUNT * ROUNDS and histogram[3] == total.steps / 4)
assert(total.position == ROUNDS * COUNT * (COUNT - 1) / 8 and particles[4].position == ROUNDS)
print(("%d %d %.0f"):format(total.steps, histogram[3], total.position))
