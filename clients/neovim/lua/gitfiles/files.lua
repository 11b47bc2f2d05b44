--- Real files: the server is attached to those in a repository, and git's binary ones give way to their views.
local M = {}

local SNIFFED_BYTES = 1024

---@param buf integer
---@return string? path
local function path_of(buf)
  local name = vim.api.nvim_buf_is_valid(buf) and vim.api.nvim_buf_get_name(buf) or ""
  return name ~= "" and not name:find("^%a[%w+.-]+:/") and name or nil
end

--- Whether a file starts with anything but UTF-8 text. Only such a file is worth waiting for the server.
---@param path string
---@return boolean
local function looks_binary(path)
  local stat = vim.uv.fs_stat(path)
  local file = stat and stat.type == "file" and io.open(path, "rb")
  if not file then
    return false
  end
  local start = file:read(SNIFFED_BYTES) or ""
  file:close()
  return start:gsub("[\194-\244][\128-\191]+", ""):find("[^\t\n\f\r\27 -~]") ~= nil
end

--- Shows a binary file's view in each window that has the file.
---@param buf integer
local function replace(buf)
  if #vim.fn.win_findbuf(buf) == 0 then
    return
  end
  local view = require("gitfiles.server").ask("gitfiles/view", { target = vim.uri_from_bufnr(buf) })
  for _, win in ipairs(view and vim.fn.win_findbuf(buf) or {}) do
    vim.bo[buf].bufhidden = "wipe"
    vim.api.nvim_win_call(win, function()
      vim.cmd.buffer({ vim.uri_to_bufnr(view.uri), mods = { keepalt = true, keepjumps = true } })
      vim.bo.buflisted = true
    end)
  end
end

---@param buf integer
local function stand_in(buf)
  if vim.b[buf].gitfiles_binary then
    return
  end
  vim.b[buf].gitfiles_binary = true
  vim.api.nvim_create_autocmd("BufReadCmd", {
    buffer = buf,
    callback = function()
      -- The buffer stays empty, and must never be written over the file.
      vim.bo[buf].buftype, vim.bo[buf].swapfile, vim.bo[buf].modifiable = "nofile", false, false
    end,
  })
  vim.api.nvim_create_autocmd("BufWinEnter", {
    buffer = buf,
    callback = vim.schedule_wrap(function()
      replace(buf)
    end),
  })
end

--- Keeps Neovim from reading a new buffer's file, if it is one of git's binary files.
---@param buf integer
function M.intercept(buf)
  local path = path_of(buf)
  if path and not vim.go.binary and looks_binary(path) then
    local file = require("gitfiles.server").ask("gitfiles/fileKind", { uri = vim.uri_from_fname(path) })
    if file and file.kind == "binary" and vim.api.nvim_buf_is_valid(buf) then
      stand_in(buf)
    end
  end
end

--- Neovim 0.10 uses one position encoding for all of a buffer's servers, so the file's own must have its way.
---@param buf integer
---@return boolean
local function clashes(buf)
  return vim.fn.has("nvim-0.11") == 0
    and vim.iter(require("gitfiles.server").others(buf)):any(function(other)
      return other.offset_encoding ~= "utf-16"
    end)
end

--- Detaches from a buffer whose own server would be disturbed. The keys go on working, on the file as it is saved.
---@param buf integer
function M.give_way(buf)
  local client = require("gitfiles.server").client()
  if client and vim.lsp.buf_is_attached(buf, client.id) and clashes(buf) then
    vim.lsp.buf_detach_client(buf, client.id)
  end
end

---@param buf integer
---@return boolean
local function is_open_file(buf)
  return path_of(buf) ~= nil and vim.api.nvim_buf_is_loaded(buf) and vim.bo[buf].buftype == ""
end

--- Attaches the server to a file, if the file is in a repository. It does not wait.
---@param buf integer
function M.attach(buf)
  -- A guess that saves starting a server; the server has the last word.
  if not is_open_file(buf) or not vim.fs.root(buf, { ".git", "HEAD" }) then
    return
  end
  local server = require("gitfiles.server")
  server.start()
  server.send("gitfiles/fileKind", { uri = vim.uri_from_bufnr(buf) }, function(_, file, context)
    if not (file and file.repository and is_open_file(buf)) then
      return
    elseif file.kind == "binary" and not (vim.bo[buf].binary or vim.bo[buf].modified) then
      -- It is so damaged that it looked like text.
      stand_in(buf)
      return replace(buf)
    end
    require("gitfiles.keys").map_file(buf, file.kind == "text", function()
      if not clashes(buf) then
        vim.lsp.buf_attach_client(buf, context.client_id)
      end
    end)
  end)
end

return M
