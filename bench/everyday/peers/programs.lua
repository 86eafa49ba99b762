-- The everyday programs as a Lua programmer would write them: luajit programs.lua NAME.
-- Lists that a program walks are arrays, records and objects are tables, and keywords are a table.

local bit = require("bit")
local floor, abs, sqrt, min, max = math.floor, math.abs, math.sqrt, math.min, math.max
local function round(x) return floor(x + 0.5) end
local work = {}

local function map(f, items, first)
  local results = {}
  for i = first or 1, #items do results[#results + 1] = f(items[i]) end
  return results
end

local function filter(f, items)
  local kept = {}
  for _, item in ipairs(items) do if f(item) then kept[#kept + 1] = item end end
  return kept
end

local function filled(first, last, value)
  local items = {}
  for i = first, last do items[i] = value end
  return items
end

function work.checksums()
  local function shift_through(sum)
    for _ = 1, 8 do
      sum = bit.band(sum, 1) ~= 0 and bit.bxor(bit.rshift(sum, 1), 40961) or bit.rshift(sum, 1)
    end
    return sum
  end
  local lookup, slow, quick, limit = {}, 65535, 0, 160000
  for i = 0, 255 do lookup[i] = shift_through(i) end
  for _ = 1, 30 do
    local marks = filled(0, limit - 1, 1)
    for i = 2, sqrt(limit - 1) do
      if marks[i] == 1 then for j = i * i, limit - 1, i do marks[j] = 0 end end
    end
    for start = 0, limit - 1, 8 do
      local octet = 0
      for k = 0, 7 do octet = bit.bor(bit.lshift(octet, 1), marks[start + k]) end
      slow = shift_through(bit.bxor(slow, octet))
      quick = bit.bxor(bit.rshift(quick, 8), lookup[bit.band(bit.bxor(quick, octet), 255)])
    end
  end
  return slow + quick
end

function work.derive()
  local function derive(form)
    if type(form) ~= "table" then return form == "x" and 1 or 0 end
    local head = form[1]
    if head == "+" or head == "-" then return {head, unpack(map(derive, form, 2))} end
    if head == "*" then
      return {"*", form, {"+", unpack(map(function(f) return {"/", derive(f), f} end, form, 2))}}
    end
    return head == "sin" and {"*", {"cos", form[2]}, derive(form[2])} or 0
  end
  local function leaves(form)
    local count = 1
    for _, part in ipairs(type(form) == "table" and form or {}) do count = count + leaves(part) end
    return count
  end
  local form = {"+", {"*", 3, "x", "x"}, {"*", "a", {"sin", {"*", 2, "x"}}, "x"}, {"-", {"*", "b", "x"}, 5}}
  local result
  for _ = 1, 300000 do result = derive(form) end
  return leaves(result)
end

function work.elimination()
  local total = 0
  for turn = 0, 119 do
    local size, a = 40 + turn % 20, {}
    for i = 1, size do
      a[i] = {}
      for j = 1, size + 1 do a[i][j] = math.sin(i * (j + 1)) + (i == j and 9 or 0) end
    end
    for k = 1, size do
      local best = k
      for i = k + 1, size do if abs(a[i][k]) > abs(a[best][k]) then best = i end end
      for j = 1, size + 1 do a[k][j], a[best][j] = a[best][j], a[k][j] end
      for i = 1, size do
        if i ~= k then
          local factor = a[i][k] / a[k][k]
          for j = k, size + 1 do a[i][j] = a[i][j] - factor * a[k][j] end
        end
      end
    end
    for i = 1, size do total = total + abs(a[i][size + 1] / a[i][i]) end
  end
  return round(10 * total)
end

work["grid-search"] = function()
  local size, reached, moves = 500, 0, {{0, 1}, {1, 0}, {0, -1}, {-1, 0}}
  for _ = 1, 6 do
    local grid = {}
    for i = 0, size - 1 do
      grid[i] = filled(0, size - 1, 0)
      for j = 0, size - 1 do
        if i + j > 0 and (i * i * 7 + j * 13 + i * j) % 11 == 0 then grid[i][j] = -1 end
      end
    end
    local front, steps = {{0, 0}}, 1
    grid[0][0] = 1
    while #front > 0 do
      local later = {}
      steps = steps + 1
      for _, cell in ipairs(front) do
        for _, move in ipairs(moves) do
          local i, j = cell[1] + move[1], cell[2] + move[2]
          if i >= 0 and i < size and j >= 0 and j < size and grid[i][j] == 0 then
            grid[i][j], reached, later[#later + 1] = steps, reached + 1, {i, j}
          end
        end
      end
      front = later
    end
  end
  return reached
end

function work.interpreter()
  local procedures = {
    steps = {{"n"}, {"if", {"is", "n", 1}, 0,
                     {"add", 1, {"steps", {"if", {"odd", "n"}, {"add", 1, {"times", 3, "n"}}, {"half", "n"}}}}}},
    sum = {{"n"}, {"if", {"is", "n", 0}, 0,
                   {"with", "here", {"steps", "n"}, {"add", "here", {"sum", {"add", "n", -1}}}}}}}
  local calls, evaluate = 0
  local function invoke(name, operands)
    calls = calls + 1
    local a, b = operands[1], operands[2]
    if name == "add" then return a + b elseif name == "times" then return a * b
    elseif name == "is" then return a == b elseif name == "odd" then return a % 2 == 1
    elseif name == "half" then return floor(a / 2) end
    local scope
    for i, parameter in ipairs(procedures[name][1]) do scope = {parameter, operands[i], scope} end
    return evaluate(procedures[name][2], scope)
  end
  function evaluate(form, scope)
    if type(form) == "number" then return form end
    if type(form) == "string" then
      while scope[1] ~= form do scope = scope[3] end
      return scope[2]
    end
    if form[1] == "if" then return evaluate(form[evaluate(form[2], scope) and 3 or 4], scope) end
    if form[1] == "with" then return evaluate(form[4], {form[2], evaluate(form[3], scope), scope}) end
    return invoke(form[1], map(function(part) return evaluate(part, scope) end, form, 2))
  end
  local total = 0
  for _ = 1, 50 do total = total + evaluate({"sum", 200}) end
  return total + calls
end

function work.keywords()
  local function settle(value, keys) return min(keys.limit or 100, (keys.offset or 0) + (keys.gain or 1) * value) end
  local function steer(value, keys)
    if keys.debug_view then return 0 end
    local more = {}
    for key, given in pairs(keys) do more[key] = given end
    more.offset = 2
    return settle(value + (keys.bias or 0), more)
  end
  local function solve(value, keys)
    local sum = 0
    for i = 0, (keys.stop or 3) - 1 do sum = sum + steer(value + i, keys) end
    return (keys.thre or keys.rthre or keys.link_list or keys.move_target) and sum + 1 or sum
  end
  local total = 0
  for i = 0, 599999 do
    total = total + solve(i % 50, {gain = 2, bias = 1, thre = 1, limit = 90, debug_view = false, stop = 3})
  end
  return total
end

function work.ledger()
  local function deposit(node, key, amount)
    if not node then return {key, amount, false, false} end
    if key < node[1] then return {node[1], node[2], deposit(node[3], key, amount), node[4]} end
    if key > node[1] then return {node[1], node[2], node[3], deposit(node[4], key, amount)} end
    return {key, amount + node[2], node[3], node[4]}
  end
  local function fold(combine, so_far, node)
    return node and fold(combine, combine(fold(combine, so_far, node[4]), node), node[3]) or so_far
  end
  local tree, seed, total = false, 7, 0
  for i = 0, 249999 do
    seed = seed * 16807 % 1000003
    tree = deposit(tree, seed % 1009, seed % 21 - 10)
    if i % 500 == 0 then
      local accounts = fold(function(all, node) all[#all + 1] = node; return all end, {}, tree)
      total = total + #filter(function(node) return node[2] >= 20 end, accounts)
      for _, node in ipairs(accounts) do if node[2] == 0 then total = total + 1; break end end
    end
  end
  return total
end

function work.nbody()
  local bodies = {{0, 0, 0, 0, 0, 0, 39}, {4.8, -1.1, -0.1, 0.6, 2.8, -0.02, 0.037},
                  {8.3, 4.1, -0.4, -1, 1.8, 0.008, 0.011}, {12.8, -15.1, -0.2, 1.08, 0.86, -0.01, 0.0017},
                  {15.3, -25.9, 0.17, 0.97, 0.59, -0.03, 0.002}}
  local function attract(a, b, dt)
    local dx, dy, dz = a[1] - b[1], a[2] - b[2], a[3] - b[3]
    local square = dx * dx + dy * dy + dz * dz
    local pull = dt / (square * sqrt(square))
    local ma, mb = pull * a[7], pull * b[7]
    a[4], a[5], a[6] = a[4] - dx * mb, a[5] - dy * mb, a[6] - dz * mb
    b[4], b[5], b[6] = b[4] + dx * ma, b[5] + dy * ma, b[6] + dz * ma
  end
  for _ = 1, 150000 do
    for i = 1, #bodies do for j = i + 1, #bodies do attract(bodies[i], bodies[j], 0.01) end end
    for _, b in ipairs(bodies) do for k = 1, 3 do b[k] = b[k] + 0.01 * b[k + 3] end end
  end
  return round(10 * bodies[2][1])
end

function work.potential()
  local function plus(a, b) return {a[1] + b[1], a[2] + b[2], a[3] + b[3]} end
  local function minus(a, b) return {a[1] - b[1], a[2] - b[2], a[3] - b[3]} end
  local function scale(s, a) return {s * a[1], s * a[2], s * a[3]} end
  local function norm(a) return sqrt(a[1] * a[1] + a[2] * a[2] + a[3] * a[3]) end
  local obstacles, goal, total = {}, {1000, 0, 20}, 0
  for i = 7, 0, -1 do obstacles[#obstacles + 1] = {110 * (i + 1), i % 2 == 0 and 70 or -80, 5 * i} end
  local function field(point)
    local pull = minus(goal, point)
    local sum = scale(5 / norm(pull), pull)
    for _, obstacle in ipairs(obstacles) do
      local away = minus(point, obstacle)
      local gap = norm(away)
      if gap < 120 then sum = plus(sum, scale((120 - gap) / (10 * gap), away)) end
    end
    return sum
  end
  for i = 0, 1199 do
    local point, path = {0, i % 40, 0}, {}
    while #path < 400 and norm(minus(goal, point)) >= 6 do
      path[#path + 1], point = point, plus(point, field(point))
    end
    total = total + #path
  end
  return total
end

function work.queens()
  local function is_safe(column, placed)
    local distance = 0
    while placed do
      distance = distance + 1
      if column == placed[1] or abs(column - placed[1]) == distance then return false end
      placed = placed[2]
    end
    return true
  end
  local function extend(placed, row)
    if row == 10 then return 1 end
    local boards = 0
    for column = 0, 9 do
      if is_safe(column, placed) then boards = boards + extend({column, placed}, row + 1) end
    end
    return boards
  end
  local total = 0
  for _ = 1, 10 do total = total + extend(false, 0) end
  return total
end

function work.routes()
  local size, heap, last, roads, total = 4001, {}, 0, {}, 0
  local function add(entry)
    last = last + 1
    local i = last
    heap[i] = entry
    while i > 1 and heap[i][1] < heap[floor(i / 2)][1] do
      local parent = floor(i / 2)
      heap[i], heap[parent], i = heap[parent], heap[i], parent
    end
  end
  local function take()
    heap[1], heap[last], last = heap[last], heap[1], last - 1
    local i = 1
    while true do
      local child = 2 * i
      if child < last and heap[child + 1][1] < heap[child][1] then child = child + 1 end
      if child > last or heap[i][1] <= heap[child][1] then return heap[last + 1] end
      heap[i], heap[child], i = heap[child], heap[i], child
    end
  end
  for town = 0, size - 1 do
    roads[town] = map(function(stride) return {(town * 3 + stride) % size, 1 + town * stride % 19} end,
                      {211, 31, 7, 1})
  end
  for start = 0, 49 do
    local costs, farthest = filled(0, size - 1, false), 0
    add({0, start})
    while last > 0 do
      local entry = take()
      local cost, town = entry[1], entry[2]
      if not costs[town] then
        costs[town], farthest = cost, max(farthest, cost)
        for _, road in ipairs(roads[town]) do
          if not costs[road[1]] then add({cost + road[2], road[1]}) end
        end
      end
    end
    total = total + farthest
  end
  return total
end

function work.sequences()
  local items, total = {}, 0
  for i = 39, 0, -1 do items[#items + 1] = {i, i * 17 % 23, i * 5 % 7} end
  for turn = 0, 39999 do
    local limit = turn % 23
    local kept = filter(function(item) return item[2] >= limit end, items)
    local ranked = map(function(item) return item[2] end, kept)
    table.sort(ranked)
    for _, n in ipairs(ranked) do total = total + n end
    for _, item in ipairs(kept) do total = total + item[3] % 2 end
    for i, item in ipairs(items) do if item[2] == limit then total = total + i - 1; break end end
    local every = 1
    for _, n in ipairs(ranked) do if n <= 3 then every = 0; break end end
    total = total + every
  end
  return total
end

function work.spelling()
  local function distance(a, b)
    local above, row = {}, filled(0, #b, 0)
    for j = 0, #b do above[j] = j end
    for i = 1, #a do
      row[0] = i
      for j = 1, #b do
        row[j] = min(row[j - 1] + 1, above[j] + 1, above[j - 1] + (a:byte(i) == b:byte(j) and 0 or 1))
      end
      above, row = row, above
    end
    return above[#b]
  end
  local known = {"manipulator", "quaternion", "trajectory", "jacobian", "calibration", "odometry",
                 "acceleration", "singularity", "workspace", "compliance"}
  local total = 0
  for i = 0, 5999 do
    local word = string.format("%s%d", known[i % 10 + 1]:sub(i % 4 + 1), i)
    total = total + min(unpack(map(function(other) return distance(word, other) end, known)))
  end
  return total
end

function work.traffic()
  local function class(super)
    local new = setmetatable({}, super)
    new.__index = new
    return new
  end
  local vehicle = class()
  function vehicle:where() return self.place end
  function vehicle:speed(new) if new then self.pace = new end return self.pace end
  function vehicle:top_pace() return 30 end
  function vehicle:gap()
    local gap = self.leader:where() - self.place
    return gap < 0 and gap + 2000 or gap
  end
  function vehicle:wanted_pace() return min(self:top_pace(), 0.6 * self:gap()) end
  function vehicle:drive(dt)
    self:speed(self.pace + dt * 2 * (self:wanted_pace() - self.pace))
    self.place = self.place + dt * self.pace
    if self.place >= 2000 then self.place = self.place - 2000 end
  end
  local lorry, learner = class(vehicle), class(vehicle)
  function lorry:top_pace() return 25 - 0.5 * self.cargo end
  function learner:wanted_pace() return min(0.9 * vehicle.wanted_pace(self), 5 + self.leader:speed()) end
  local ring, total = {}, 0
  for i = 39, 0, -1 do
    ring[#ring + 1] = setmetatable({place = i * 40, pace = i % 4 < 2 and 0 or 3, cargo = i % 7},
                                   ({lorry, learner})[i % 4 + 1] or vehicle)
  end
  for i, behind in ipairs(ring) do behind.leader = ring[i - 1] or ring[#ring] end
  for _ = 1, 50000 do for _, each in ipairs(ring) do each:drive(0.05) end end
  for _, each in ipairs(ring) do total = total + each:speed() end
  return round(total)
end

function work.words()
  local syllables = {[0] = "ro", "bo", "ta", "mi", "ne", "ku", "sha", "li", "on", "ve", "da"}
  local lines, total = {}, 0
  for i = 0, 399 do
    local seed, text = i, ""
    for _ = 1, 12 do
      seed = (seed * 1103 + 12345) % 65521
      text = text .. syllables[seed % 11] .. syllables[seed % 7] .. (seed % 2 == 0 and "s " or " ")
    end
    lines[#lines + 1] = text
  end
  for _ = 1, 200 do
    local counts, ranked = {}, {}
    for _, text in ipairs(lines) do
      for word in text:gmatch("[^ ]+") do counts[word] = (counts[word] or 0) + 1 end
    end
    for word, times in pairs(counts) do ranked[#ranked + 1] = {word, times} end
    table.sort(ranked, function(a, b) return a[2] > b[2] or a[2] == b[2] and a[1] < b[1] end)
    total = total + ranked[1][2] + #ranked[1][1]
  end
  return total
end

local start = os.clock()
local value = work[arg[1]]()
print(string.format("@@ %d 0 %d", (os.clock() - start) * 1e6, value))
