-- The workloads for Lua 5.4 and LuaJIT: lua workloads.lua NAME
-- A cons is a table of two elements. Lua has only a processor clock, and one thread.

local work = {}

local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

function work.fib() return fib(34) end

local function countdown()
  local list = false
  for i = 0, 99 do list = {i, list} end
  return list
end

local function replace(target, source)
  while target and source do
    target[1] = source[1]
    target, source = target[2], source[2]
  end
end

work["list-replace"] = function()
  local source, target, sum = countdown(), false, 0
  for _ = 1, 100 do target = {0, target} end
  for _ = 1, 300000 do replace(target, source) end
  while target do sum, target = sum + target[1], target[2] end
  return sum
end

local function copy(list)
  local head = {false, false}
  local last = head
  while list do
    local cons = {list[1], false}
    last[2] = cons
    last, list = cons, list[2]
  end
  return head[2]
end

work["copy-seq"] = function()
  local source, sum = countdown(), 0
  for _ = 1, 300000 do sum = sum + copy(source)[2][1] end
  return sum
end

local Filter = {}
Filter.__index = Filter
function Filter:step(x) self.state = self.state + self.gain * (x - self.state) end

local Limited = setmetatable({}, Filter)
Limited.__index = Limited
function Limited:step(x) Filter.step(self, x > self.limit and self.limit or x) end

function work.send()
  local filters = {setmetatable({state = 0.0, gain = 0.25}, Filter),
                   setmetatable({state = 0.0, gain = 0.5, limit = 40.0}, Limited)}
  for i = 0, 2999999 do
    for j = 1, #filters do filters[j]:step(i % 100 + 0.0) end
  end
  return math.floor(filters[1].state + filters[2].state + 0.5)
end

local function tree(depth)
  if depth == 0 then return {false, false} end
  return {tree(depth - 1), tree(depth - 1)}
end

local function size(node)
  return node[1] and 1 + size(node[1]) + size(node[2]) or 1
end

function work.trees()
  local kept, total = tree(19), 0
  for _ = 1, 1000 do total = total + size(tree(12)) end
  return total + size(kept)
end

local function smooth(state, signal)
  local sum = 0.0
  for i = 1, #state do
    local x = signal[i]
    local value = 0.5 * state[i] + x * x
    state[i] = value
    sum = sum + value
  end
  return sum
end

work["float-loop"] = function()
  local state, signal, total = {}, {}, 0.0
  for i = 1, 1000 do state[i], signal[i] = 0.0, (i - 1) % 7 + 0.0 end
  for _ = 1, 30000 do total = total + smooth(state, signal) end
  return math.floor(total / 1000 + 0.5)
end

local start = os.clock()
local value = work[arg[1]]()
print(string.format("@@ %d 0 %d", math.floor(1e6 * (os.clock() - start)), value))
