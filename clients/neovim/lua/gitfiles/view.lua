--- The read-only buffers that are named by `gitfiles:` URIs.
local decorations = require("gitfiles.decorations")
local server = require("gitfiles.server")

local M = {}

--- The server's `ViewResult`.
---@class gitfiles.View
---@field uri string
---@field title string
---@field text string
---@field form string
---@field forms string[]
---@field page integer
---@field hasNext boolean
---@field selection? lsp.Range
---@field source? string
---@field links { range: lsp.Range }[]

---@type table<integer, gitfiles.View>
local views = {}
--- A view that is on its way into a buffer, and need not be asked for again.
---@type gitfiles.View?
local arriving

local diff = vim.text.diff or vim.diff

--- Changes only the lines that differ, so that cursors and marks stay with their entries.
---@param buf integer
---@param text string
local function set_text(buf, text)
  local old = vim.api.nvim_buf_get_lines(buf, 0, -1, false)
  local new = vim.split(text:gsub("\r?\n$", ""), "\r?\n")
  -- An empty buffer's one line must not pair with a blank line of the view, or the cursor would start there.
  local hunks = #old == 1 and { { 1, 1, 1, #new } }
    or diff(table.concat(old, "\n") .. "\n", table.concat(new, "\n") .. "\n", { result_type = "indices" })
  vim.bo[buf].readonly, vim.bo[buf].modifiable = false, true
  for index = #hunks, 1, -1 do
    local at, removed, from, added = unpack(hunks[index])
    local first = removed == 0 and at or at - 1
    vim.api.nvim_buf_set_lines(buf, first, first + removed, false, vim.list_slice(new, from, from + added - 1))
  end
  vim.bo[buf].readonly, vim.bo[buf].modifiable = true, false
end

---@param buf integer
---@param view gitfiles.View
local function draw(buf, view)
  views[buf] = view
  vim.b[buf].gitfiles_title = view.title
  set_text(buf, view.text)
  local client = server.client()
  if client then
    vim.lsp.buf_attach_client(buf, client.id)
  end
  decorations.draw(buf, view)
end

--- Fills a view's buffer. It waits, since whoever opens the buffer goes on to place the cursor.
---@param buf integer
function M.read(buf)
  local uri, options = vim.uri_from_bufnr(buf), vim.bo[buf]
  options.buftype, options.swapfile, options.modeline, options.undolevels = "nofile", false, false, -1
  options.modifiable = false
  server.forgive()
  local view = arriving and arriving.uri == uri and arriving or server.ask("gitfiles/view", { target = uri })
  if not view then
    return
  end
  require("gitfiles.keys").map_view(buf)
  draw(buf, view)
  vim.api.nvim_create_autocmd("BufUnload", {
    buffer = buf,
    once = true,
    callback = function()
      views[buf] = nil
      decorations.forget(buf)
    end,
  })
  local name = vim.fs.basename(uri)
  options.filetype = name:find("%.gitfiles$") and "gitfiles" or vim.filetype.match({ buf = buf, filename = name }) or ""
end

---@return integer[]
function M.buffers()
  return vim.tbl_keys(views)
end

---@return gitfiles.View?
function M.current()
  return views[vim.api.nvim_get_current_buf()]
end

---@param buf integer
local function reload(buf)
  local uri = vim.uri_from_bufnr(buf)
  server.send("gitfiles/view", { target = uri }, function(err, view)
    if views[buf] then
      draw(buf, view or vim.tbl_extend("force", views[buf], { text = "// " .. err.message, links = {} }))
    end
  end)
end

---@param uri string
function M.refresh(uri)
  -- The last part of a URI is only a label: one blob may be open under two names.
  for buf in pairs(views) do
    if vim.fs.dirname(vim.uri_from_bufnr(buf)) == vim.fs.dirname(uri) then
      reload(buf)
    end
  end
end

--- Hands the views of a server that has stopped to the new one.
function M.reattach()
  local client = server.client()
  for buf in pairs(client and views or {}) do
    if not vim.lsp.buf_is_attached(buf, client.id) then
      reload(buf)
    end
  end
end

--- Goes to a file or a view, so that both CTRL-O and CTRL-T come back.
---@param uri string
---@param range? lsp.Range
---@param mods? table Command modifiers, such as `:vertical`
function M.jump(uri, range, mods)
  mods = mods or {}
  local from = { vim.api.nvim_get_current_buf(), vim.fn.line("."), vim.fn.col("."), 0 }
  local item = { tagname = vim.fs.basename(uri), from = from }
  if mods.vertical or mods.horizontal or (mods.split or "") ~= "" or (mods.tab or -1) >= 0 then
    vim.cmd.split({ mods = mods })
  end
  local buf = vim.uri_to_bufnr(uri)
  vim.cmd("normal! m'")
  local ok, problem = pcall(vim.cmd.buffer, { buf, mods = { keepjumps = true } })
  if not ok then
    return server.notify((problem:gsub("^.-(E%d+:)", "%1")))
  end
  vim.bo.buflisted = true
  vim.fn.settagstack(0, { items = { item } }, "t")
  if range then
    vim.fn.cursor(range.start.line + 1, 1)
    vim.cmd("normal! zv")
  end
end

--- Asks for a view and goes to it.
---@param method string
---@param params table The server's `ViewParams`
---@param mods? table
function M.open(method, params, mods)
  ---@type gitfiles.View?
  local view = server.ask(method, params)
  if view then
    arriving = view
    M.jump(view.uri, view.selection, mods)
    arriving = nil
  end
end

return M
