--- The git command that equals each view that was made.
local M = {}

local MOST_LINES = 1000

---@type string[]
local lines = {}
local buf = -1

local function draw()
  if vim.api.nvim_buf_is_loaded(buf) then
    vim.bo[buf].modifiable = true
    vim.api.nvim_buf_set_lines(buf, 0, -1, false, lines)
    vim.bo[buf].modifiable = false
  end
end

---@param message string
function M.add(message)
  -- Following a link makes its view twice: once to find it, and once to read it.
  if message ~= lines[#lines] then
    vim.list_extend(lines, vim.split(message, "\n"))
    lines = vim.list_slice(lines, math.max(1, #lines - MOST_LINES + 1))
    draw()
  end
end

function M.open()
  if not vim.api.nvim_buf_is_loaded(buf) then
    buf = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_name(buf, "gitfiles-log://commands")
    vim.bo[buf].bufhidden = "wipe"
    vim.bo[buf].syntax = "sh"
    draw()
  end
  if vim.fn.win_gotoid(vim.fn.bufwinid(buf)) == 0 then
    vim.api.nvim_open_win(buf, true, { split = "below", height = 10 })
  end
end

return M
