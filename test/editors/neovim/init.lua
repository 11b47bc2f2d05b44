-- Lets a test drive Neovim: each line of standard input is Lua to evaluate, and each answer is a line of JSON.
vim.o.columns, vim.o.lines, vim.o.swapfile, vim.o.mousetime = 160, 50, false, 0

_G.notices = {}
vim.notify = function(message)
  table.insert(_G.notices, message)
end
-- Neovim keeps quiet about a deprecation until the release before the removal.
vim.deprecate = function(name)
  if debug.getinfo(3, "S").source:find("clients/neovim", 1, true) then
    vim.notify(name .. " is deprecated")
  end
end
vim.ui.select = function(items, options, choose)
  _G.menu = vim.tbl_map(options.format_item, items)
  _G.choose = function(index)
    choose(items[index])
  end
end

--- The text of the floating windows.
function _G.floating()
  local lines = {}
  for _, win in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(win).relative ~= "" then
      vim.list_extend(lines, vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(win), 0, -1, false))
    end
  end
  return table.concat(lines, "\n")
end

function _G.screen()
  vim.cmd.redraw()
  local rows = {}
  for row = 1, vim.o.lines do
    local cells = {}
    for column = 1, vim.o.columns do
      cells[column] = vim.fn.screenstring(row, column)
    end
    rows[row] = table.concat(cells)
  end
  return table.concat(rows, "\n")
end

local pending = ""
vim.fn.stdioopen({
  on_stdin = function(channel, data)
    local lines = vim.split(pending .. table.concat(data, "\n"), "\n")
    pending = table.remove(lines)
    for _, line in ipairs(lines) do
      local ok, value = pcall(function()
        return assert(loadstring("return " .. vim.json.decode(line)))()
      end)
      vim.fn.chansend(channel, vim.json.encode({ [ok and "value" or "error"] = value, ok = ok }) .. "\n")
    end
  end,
})
