-- Sieving and dynamic programming over plain arrays: primes, totients and a table of edit distances.
local function primes_up_to(limit)
  local is_prime, primes = { false }, {}
  for number = 2, limit do is_prime[number] = true end
  for number = 2, limit do
    if is_prime[number] then
      primes[#primes + 1] = number
      for multiple = number * number, limit, number do is_prime[multiple] = false end
    end
  end
  return primes
end

local function totient_sum(limit)
  local totients, sum = {}, 0
  for number = 1, limit do totients[number] = number end
  for number = 2, limit do
    if totients[number] == number then
      for multiple = number, limit, number do
        totients[multiple] = totients[multiple] - math.floor(totients[multiple] / number)
      end
    end
    sum = sum + totients[number]
  end
  return sum
end

local function edit_distance(from, to)
  local distances = { [0] = {} }
  for column = 0, #to do distances[0][column] = column end
  for row = 1, #from do
    distances[row] = { [0] = row }
    for column = 1, #to do
      local change = from[row] == to[column] and 0 or 1
      distances[row][column] = math.min(distances[row - 1][column] + 1, distances[row][column - 1] + 1,
        distances[row - 1][column - 1] + change)
    end
  end
  return distances[#from][#to]
end

local primes
for round = 1, 4 do
  primes = primes_up_to(round * 400000)
  print(#primes, primes[#primes])
end
print(totient_sum(400000))

local early_gaps, late_gaps = {}, {}
for index = 1, 1000 do
  early_gaps[index] = primes[index + 1] - primes[index]
  late_gaps[index] = primes[index + 5001] - primes[index + 5000]
end
print(edit_distance(early_gaps, late_gaps))
