--- The default keys.
local server = require("gitfiles.server")

local M = {}

local VIEW_KEYS = {
  ["K"] = "hover",
  ["<CR>"] = "follow",
  ["<C-]>"] = "follow",
  ["<2-LeftRelease>"] = "follow",
  ["ga"] = "actions",
  ["gb"] = "form",
  ["]p"] = "next",
  ["[p"] = "previous",
  ["gs"] = "source",
}

---@param buf integer
function M.map_view(buf)
  if server.config().keys == false then
    return
  end
  for key, name in pairs(VIEW_KEYS) do
    vim.keymap.set("n", key, ("<Plug>(gitfiles-%s)"):format(name), { buffer = buf, desc = "Gitfiles " .. name })
  end
  vim.keymap.set("n", "<C-LeftMouse>", "<LeftMouse><Plug>(gitfiles-follow)", { buffer = buf, desc = "Gitfiles follow" })
  -- A double click acts on its release, which would otherwise select a word in the next buffer.
  vim.keymap.set("n", "<2-LeftMouse>", "<Nop>", { buffer = buf })
  vim.keymap.set("n", "<BS>", "<C-t>", { buffer = buf, desc = "Go back" })
end

---@param buf integer
---@param key string
---@return boolean
local function is_mapped(buf, key)
  return vim.api.nvim_buf_call(buf, function()
    return vim.fn.maparg(key, "n") ~= ""
  end)
end

--- Does what a key does without a mapping.
---@param key string
local function press(key)
  vim.api.nvim_feedkeys((vim.v.count > 0 and vim.v.count or "") .. vim.keycode(key), "in", false)
end

--- Maps those of K, CTRL-] and CTRL-click that are free. Off an id, each does what it would without the plugin.
---@param buf integer
---@param is_gits boolean Whether it is a file of the git folder, where more than ids are links
---@param attach fun() Attaches the server
function M.map_file(buf, is_gits, attach)
  -- On attaching, Neovim gives K and 'tagfunc' to the server, which would cost the file its manual and its tags.
  local tagfunc, had_k = vim.bo[buf].tagfunc, is_mapped(buf, "K")
  attach()
  vim.bo[buf].tagfunc = tagfunc
  local would_hover = not had_k and is_mapped(buf, "K")
  if would_hover then
    vim.keymap.del("n", "K", { buffer = buf })
  end

  ---@param name "hover"|"follow"
  ---@return boolean
  local function try(name)
    local is_candidate = is_gits or vim.fn.expand("<cWORD>"):find(("%x"):rep(7)) ~= nil
    return is_candidate and server.client() ~= nil and require("gitfiles.cursor")[name]()
  end
  ---@param key string
  ---@param rhs string|function
  ---@param desc string
  local function map(key, rhs, desc)
    if server.config().keys ~= false and not is_mapped(buf, key) then
      vim.keymap.set("n", key, rhs, { buffer = buf, remap = true, desc = desc })
    end
  end

  map("K", function()
    if try("hover") then
      return
    elseif would_hover and #server.others(buf, "textDocument/hover") > 0 then
      return vim.lsp.buf.hover()
    end
    press("K")
  end, "Gitfiles hover, or else K")
  map("<C-]>", function()
    if not try("follow") then
      press("<C-]>")
    end
  end, "Gitfiles follow, or else CTRL-]")
  map("<C-LeftMouse>", "<LeftMouse><C-]>", "Gitfiles follow, or else CTRL-]")
end

return M
