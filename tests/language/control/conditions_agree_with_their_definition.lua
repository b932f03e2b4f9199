-- Every small tree of `and`, `or` and `not` is compiled in each kind of position, and compared with its meaning.
-- heavy: it compiles thousands of chunks.
local check = dofile("../fixtures/check.lua")

local leaves = {
    { "nil" }, { "false", false }, { "1", 1 }, { "no", false }, { "yes", "yes" }, { "t.absent" },
    { "(one < 2)", true }, { "(one == nil)", false },
}

local function combine(lefts, rights)
    local trees = {}
    for _, left in ipairs(lefts) do
        for _, right in ipairs(rights) do
            local conjunction, disjunction = left[2], right[2]
            if left[2] then
                conjunction, disjunction = right[2], left[2]
            end
            trees[#trees + 1] = { "(" .. left[1] .. " and " .. right[1] .. ")", conjunction }
            trees[#trees + 1] = { "(" .. left[1] .. " or " .. right[1] .. ")", disjunction }
            trees[#trees + 1] = { "not (" .. left[1] .. " or " .. right[1] .. ")", not disjunction }
        end
    end
    return trees
end

local pairs_of_leaves = combine(leaves, leaves)
local families = { leaves, pairs_of_leaves, combine(pairs_of_leaves, leaves), combine(leaves, pairs_of_leaves) }
for _, trees in ipairs(families) do
    for _, tree in ipairs(trees) do
        local code = ([[
            local no, yes, one, t = ...
            local declared, branch = @, false
            t.stored = @
            if @ then branch = true end
            local returned = (function() return @ end)()
            yes = @
            return declared, t.stored, returned, yes, branch]]):gsub("@", tree[1])
        local value = tree[2]
        check.values(check.describe(tree[1], value, value, value, value, not not value),
            tree[1], check.compile(code)(false, "yes", 1, {}))
    end
end
