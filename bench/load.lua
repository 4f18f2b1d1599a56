-- Sends the request that load.go describes in the environment. There is no response() hook:
-- it would slow wrk down, the baseline most of all, and so flatter every share.

wrk.method = os.getenv("BENCH_METHOD")

local credential, body = os.getenv("BENCH_CREDENTIAL"), os.getenv("BENCH_BODY")
if credential ~= "" then
  wrk.headers["Authorization"] = "Bearer " .. credential
end
local cookie = os.getenv("BENCH_COOKIE")
if cookie ~= "" then
  wrk.headers["Cookie"] = cookie
end
if body ~= "" then
  wrk.headers["Content-Type"] = "application/json"
  wrk.body = body
end

local paths = {}
for path in os.getenv("BENCH_PATHS"):gmatch("%S+") do
  paths[#paths + 1] = path
end

local sent = 0
if body:find("{unique}", 1, true) or body:find("{turn}", 1, true) then
  local run, turns = os.getenv("BENCH_RUN"), tonumber(os.getenv("BENCH_TURNS"))
  function request()
    sent = sent + 1
    local filled = body:gsub("{unique}", run .. "-" .. sent):gsub("{turn}", sent % turns)
    return wrk.format(nil, paths[sent % #paths + 1], nil, filled)
  end
elseif #paths > 1 then
  local prepared = {}
  function init()
    for i, path in ipairs(paths) do
      prepared[i] = wrk.format(nil, path)
    end
  end
  function request()
    sent = sent + 1
    return prepared[sent % #prepared + 1]
  end
end

function done(summary)
  local e = summary.errors
  print(string.format("result %d %d %d", summary.requests, summary.duration,
    e.connect + e.read + e.write + e.status + e.timeout))
end
