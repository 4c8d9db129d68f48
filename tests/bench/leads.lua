-- For wrk: posts COUNT leads over eight sources, and exits with 1 unless each is answered 200.
--
--   wrk -t1 -c64 -d900s -s leads.lua URL -- COUNT [NAME=VALUE…]
--
-- first   the number of the first lead, so that a later run may add new ones or repeat old ones
-- minute  of `modified_on`: a later one makes each lead an update
-- phones  how many different phones there are
-- sources how many of the eight to use
-- size    of each body, in about so many bytes
-- paths   a file of paths, one a line, to post to in turn

local count, sent, answered, refused, note = 0, -1, 0, 0, ''
local given = { first = 0, minute = 30, phones = 9000000, sources = 8, size = 1000 }
local paths = {}
local headers = { ['Content-Type'] = 'application/json' }
local lead = '{"record_id":"rec-%d","modified_on":"2026-05-15T09:%02d:00+07:00","source_id":"src-%d",'
    .. '"phone_number":"09%08d","name":"Khách %d","tag_names":["facebook","da mặt"],'
    .. '"full_address":"%d Nguyễn Trãi, Quận 5, TP. Hồ Chí Minh","note":"%s"}'

function init(args)
    count = tonumber(args[1])
    for i = 2, #args do
        local name, value = args[i]:match('(%a+)=(.+)')
        given[name] = tonumber(value) or value
    end
    if given.paths then
        for path in io.lines(given.paths) do paths[#paths + 1] = path end
    end
    local sentence = 'Khách hỏi giá liệu trình, hẹn gọi lại buổi chiều. '
    note = sentence:rep(math.floor((given.size - 250) / #sentence))
end

function request()
    sent = sent + 1 -- wrk calls this once before the run, and discards the result
    if sent > count then return '' end
    local n = given.first + sent
    local phone = 10000000 + (n * 7919) % given.phones
    return wrk.format('POST', paths[n % math.max(#paths, 1) + 1], headers, lead:format(n, given.minute, n % given.sources, phone, n, n % 500, note))
end

function response(status)
    answered = answered + 1
    if status ~= 200 then refused = refused + 1 end
    if answered == count then os.exit(refused == 0 and 0 or 1) end
end
