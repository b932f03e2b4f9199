-- Encodes and decodes a list of orders with dkjson, in its pure Lua form. Needs lua-dkjson.
local json = require "dkjson"

local cities = { "Lisbon", "Z\195\188rich", "Oslo", "St. John's", 'The "Hub"', "Quito\tNorte" }
local orders = {}
for id = 1, 400 do
  local lines = {}
  for line = 1, 1 + id % 5 do
    lines[line] = { sku = ("P-%05d"):format(id * 37 + line), quantity = 1 + id * line % 9, price = id % 90 + 0.25 }
  end
  orders[id] = {
    id = id,
    paid = id % 3 ~= 0,
    customer = { name = "Customer " .. id, city = cities[id % #cities + 1], note = "first line\nsecond\\line" },
    lines = lines,
  }
end

local bytes, cents, paid = 0, 0, 0
for round = 1, 16 do
  local text = json.encode(orders, { indent = round % 2 == 0 })
  bytes = bytes + #text
  orders = assert(json.decode(text))
  for _, order in ipairs(orders) do
    assert(order.customer.city == cities[order.id % #cities + 1])
    if order.paid then paid = paid + 1 end
    for _, line in ipairs(order.lines) do cents = cents + math.floor(line.price * 100) * line.quantity end
  end
end
print(bytes, cents, paid)
