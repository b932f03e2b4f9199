-- Dictionary and Huffman coding of generated prose: short strings as keys, and text taken a character at a time.
local seed = 2718
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit + 1
end

local function prose(word_count)
  local syllables, vocabulary, words = { "ka", "lo", "mi", "ren", "tu", "sha", "e", "dor", "vi", "nas" }, {}, {}
  for index = 1, 600 do
    vocabulary[index] = ""
    for _ = 1, random(4) do vocabulary[index] = vocabulary[index] .. syllables[random(#syllables)] end
  end
  for index = 1, word_count do words[index] = vocabulary[random(random(#vocabulary))] end
  return table.concat(words, " ")
end

local function lzw_encode(text)
  local dictionary, size, codes, phrase = {}, 256, {}, ""
  for byte = 0, 255 do dictionary[string.char(byte)] = byte end
  for index = 1, #text do
    local character = text:sub(index, index)
    local longer = phrase .. character
    if dictionary[longer] then
      phrase = longer
    else
      table.insert(codes, dictionary[phrase])
      dictionary[longer], size, phrase = size, size + 1, character
    end
  end
  table.insert(codes, dictionary[phrase])
  return codes
end

local function lzw_decode(codes)
  local phrases, size, output, previous = {}, 256, {}, nil
  for byte = 0, 255 do phrases[byte] = string.char(byte) end
  for _, code in ipairs(codes) do
    local phrase = phrases[code] or previous .. previous:sub(1, 1)
    table.insert(output, phrase)
    if previous then phrases[size], size = previous .. phrase:sub(1, 1), size + 1 end
    previous = phrase
  end
  return table.concat(output)
end

local function huffman_tree(text)
  local counts, forest = {}, {}
  for character in text:gmatch(".") do counts[character] = (counts[character] or 0) + 1 end
  for character, count in pairs(counts) do forest[#forest + 1] = { symbols = character, weight = count } end
  while #forest > 1 do
    table.sort(forest, function(a, b) return a.weight > b.weight or a.weight == b.weight and a.symbols < b.symbols end)
    local zero, one = table.remove(forest), table.remove(forest)
    forest[#forest + 1] = { symbols = zero.symbols .. one.symbols, weight = zero.weight + one.weight, zero, one }
  end
  return forest[1]
end

local function assign_codes(tree, prefix, codes)
  if #tree == 0 then codes[tree.symbols] = prefix end
  for index, branch in ipairs(tree) do assign_codes(branch, prefix .. (index - 1), codes) end
  return codes
end

local function huffman_decode(tree, bits)
  local output, node = {}, tree
  for index = 1, #bits do
    node = node[bits:byte(index) - 47]
    if not node[1] then output[#output + 1], node = node.symbols, tree end
  end
  return table.concat(output)
end

for _ = 1, 3 do
  local text = prose(40000)
  local codes, tree = lzw_encode(text), huffman_tree(text)
  local bits = text:gsub(".", assign_codes(tree, "", {}))
  print(#text, #codes, #bits, lzw_decode(codes) == text, huffman_decode(tree, bits) == text)
end
