local Money = { __metatable = "private" }
Money.__index = Money

local function money(cents) return setmetatable({ cents = cents }, Money) end

function Money.__add(a, b) return money(a.cents + b.cents) end
function Money.__lt(a, b) return a.cents < b.cents end
function Money.__tostring(a) return ("$%.2f"):format(a.cents / 100) end
function Money:doubled() return self + self end

local price = money(250)
print(price:doubled())                --> $5.00
print(price <= money(300))            --> true, by way of __lt
print(getmetatable(price))            --> private
print(pcall(setmetatable, price, {})) --> false   cannot change a protected metatable
