-- Debian's lua-sql-sqlite3, unmodified: userdata with methods and finalizers, and 64-bit integers.
local environment = assert(require("luasql.sqlite3").sqlite3())
local connection = assert(environment:connect(":memory:"))

assert(connection:execute("create table orders (customer text, amount integer, weight real)"))
for number = 1, 30 do
    local customer = connection:escape(number % 2 == 0 and "O'Neil" or "Ada")
    assert(connection:execute(("insert into orders values ('%s', %d, 0.5)"):format(customer, number << 40)) == 1)
end

local cursor = assert(connection:execute(
    "select customer, sum(amount) as amount, sum(weight) as weight from orders group by customer order by customer"))
assert(table.concat(cursor:getcolnames(), " ") == "customer amount weight")
local row = cursor:fetch({}, "a")
assert(row.customer == "Ada" and row.amount == 225 << 40 and row.weight == 7.5)
local customer, amount = cursor:fetch()
assert(customer == "O'Neil" and amount == 240 << 40)
assert(cursor:fetch() == nil)

local result, problem = connection:execute("select * from missing")
assert(result == nil and problem:find("no such table"), problem)

-- A connection refuses to close while it has a cursor, so this shows that the abandoned one was finalized.
local function abandon_cursor()
    assert(connection:execute("select * from orders"):fetch())
end
abandon_cursor()
collectgarbage()
assert(connection:close())
assert(environment:close())
