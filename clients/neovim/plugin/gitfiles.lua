if vim.g.loaded_gitfiles then
  return
end
vim.g.loaded_gitfiles = true

if vim.fn.has("nvim-0.10") == 0 then
  vim.notify("gitfiles needs Neovim 0.10 or later", vim.log.levels.ERROR)
  return
end

vim.api.nvim_create_user_command("Gitfiles", function(command)
  require("gitfiles.commands").run(command.args, command.smods)
end, {
  nargs = "*",
  desc = "Look inside .git",
  complete = function(lead, line, column)
    return require("gitfiles.commands").complete(lead, line:sub(1, column))
  end,
})

local PLUGS = { "hover", "follow", "actions", "form", "next", "previous", "source", "pick", "index", "blob" }
for _, name in ipairs(PLUGS) do
  vim.keymap.set("n", ("<Plug>(gitfiles-%s)"):format(name), ("<Cmd>Gitfiles %s<CR>"):format(name))
end

local group = vim.api.nvim_create_augroup("gitfiles", {})

---@param events string|string[]
---@param pattern string
---@param callback fun(buf: integer)
local function on(events, pattern, callback)
  vim.api.nvim_create_autocmd(events, {
    group = group,
    pattern = pattern,
    nested = true,
    callback = function(event)
      callback(event.buf)
    end,
  })
end

on("BufReadCmd", "gitfiles:/*", function(buf)
  require("gitfiles.view").read(buf)
end)
on("BufWinEnter", "gitfiles:/*", function(buf)
  require("gitfiles.decorations").fold(buf)
end)
on("BufNew", "*", function(buf)
  require("gitfiles.files").intercept(buf)
end)
on({ "BufReadPost", "BufNewFile", "BufFilePost" }, "*", function(buf)
  require("gitfiles.files").attach(buf)
end)
on("LspAttach", "*", function(buf)
  require("gitfiles.files").give_way(buf)
end)

-- The buffers of Neovim's arguments are made before plugins load.
for _, buf in ipairs(vim.api.nvim_list_bufs()) do
  require("gitfiles.files")[vim.api.nvim_buf_is_loaded(buf) and "attach" or "intercept"](buf)
end
