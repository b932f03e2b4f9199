-- A tree-walking interpreter for a small imperative language, with its own tokeniser and parser.
local PROGRAM = [[
fun fibonacci(n) { if n < 2 { return n } return fibonacci(n - 1) + fibonacci(n - 2) }
fun gcd(a, b) { while b != 0 { let rest = a % b  a = b  b = rest } return a }
fun counter(step) { let total = 0  fun advance() { total = total + step  return total } return advance }
show(fibonacci(24))
let sum = 0
let i = 1
while i < 14000 { sum = sum + gcd(i * 7, 5040)  i = i + 1 }
show(sum)
let tick = counter(3)
while tick() < 90000 { if sum % 2 == 0 { sum = sum + 3 } else { sum = sum - 1 } }
show(sum)
]]

local function tokenise(source)
  local tokens, position = {}, source:find("%S")
  while position do
    local text = source:match("^[%w_]+", position) or source:match("^[=!]=", position)
      or source:sub(position, position)
    tokens[#tokens + 1] = text
    position = source:find("%S", position + #text)
  end
  return tokens
end

local PRECEDENCE = { ["=="] = 1, ["!="] = 1, ["<"] = 1, ["+"] = 2, ["-"] = 2, ["*"] = 3, ["%"] = 3 }

local Parser = {}
Parser.__index = Parser

function Parser:peek(ahead) return self.tokens[self.position + (ahead or 0)] end
function Parser:take()
  self.position = self.position + 1
  return self.tokens[self.position - 1]
end
function Parser:accept(text) return self:peek() == text and self:take() end
function Parser:expect(text) assert(self:accept(text), "expected " .. text) end

function Parser:list(read)
  local items = {}
  while not self:accept(")") do
    items[#items + 1] = read(self)
    self:accept(",")
  end
  return items
end

function Parser:primary()
  local token = self:take()
  if tonumber(token) then return { kind = "number", value = tonumber(token) } end
  local node = { kind = "variable", name = token }
  if self:accept("(") then return { kind = "call", callee = node, arguments = self:list(self.expression) } end
  return node
end

function Parser:expression(above)
  local left = self:primary()
  while (PRECEDENCE[self:peek()] or 0) > (above or 0) do
    local operator = self:take()
    left = { kind = "binary", operator = operator, left = left, right = self:expression(PRECEDENCE[operator]) }
  end
  return left
end

function Parser:block()
  local statements = {}
  self:expect("{")
  while not self:accept("}") do statements[#statements + 1] = self:statement() end
  return statements
end

function Parser:statement()
  if self:accept("fun") then
    local name = self:take()
    self:expect("(")
    return { kind = "fun", name = name, parameters = self:list(self.take), body = self:block() }
  elseif self:accept("if") then
    local condition, body = self:expression(), self:block()
    return { kind = "if", condition = condition, body = body, otherwise = self:accept("else") and self:block() }
  elseif self:accept("while") then
    return { kind = "while", condition = self:expression(), body = self:block() }
  elseif self:accept("return") then
    return { kind = "return", value = self:expression() }
  end
  local declared = self:accept("let")
  if self:peek(1) ~= "=" then return { kind = "discard", value = self:expression() } end
  local name = self:take()
  self:expect("=")
  return { kind = declared and "let" or "assign", name = name, value = self:expression() }
end

local Scope = {}
Scope.__index = Scope

function Scope.new(parent) return setmetatable({ values = {}, parent = parent }, Scope) end
function Scope:owner(name)
  local scope = self
  while scope do
    if scope.values[name] ~= nil then return scope end
    scope = scope.parent
  end
  error("undefined variable " .. name)
end

local visitors = {}
local function evaluate(node, scope) return visitors[node.kind](node, scope) end

local function execute(statements, scope)
  for _, statement in ipairs(statements) do
    local returned, value = evaluate(statement, scope)
    if returned then return true, value end
  end
  return false
end

function visitors.number(node) return node.value end
function visitors.variable(node, scope) return scope:owner(node.name).values[node.name] end
function visitors.let(node, scope) scope.values[node.name] = evaluate(node.value, scope) end
function visitors.assign(node, scope) scope:owner(node.name).values[node.name] = evaluate(node.value, scope) end
function visitors.discard(node, scope) evaluate(node.value, scope) end
function visitors.fun(node, scope) scope.values[node.name] = { definition = node, scope = scope } end

function visitors.binary(node, scope)
  local left, right, operator = evaluate(node.left, scope), evaluate(node.right, scope), node.operator
  if operator == "+" then return left + right
  elseif operator == "-" then return left - right
  elseif operator == "*" then return left * right
  elseif operator == "%" then return left % right
  elseif operator == "<" then return left < right
  elseif operator == "==" then return left == right
  else return left ~= right end
end

function visitors.call(node, scope)
  local callee, arguments = evaluate(node.callee, scope), {}
  for index, argument in ipairs(node.arguments) do arguments[index] = evaluate(argument, scope) end
  if type(callee) == "function" then return callee(arguments) end
  local frame = Scope.new(callee.scope)
  for index, name in ipairs(callee.definition.parameters) do frame.values[name] = arguments[index] end
  local _, value = execute(callee.definition.body, frame)
  return value
end

visitors["return"] = function(node, scope) return true, evaluate(node.value, scope) end

visitors["if"] = function(node, scope)
  local branch = evaluate(node.condition, scope) and node.body or node.otherwise
  if branch then return execute(branch, Scope.new(scope)) end
end

visitors["while"] = function(node, scope)
  while evaluate(node.condition, scope) do
    local returned, value = execute(node.body, Scope.new(scope))
    if returned then return true, value end
  end
end

local globals = Scope.new()
function globals.values.show(arguments) print(arguments[1]) end
execute(setmetatable({ tokens = tokenise("{" .. PROGRAM .. "}"), position = 1 }, Parser):block(), globals)
