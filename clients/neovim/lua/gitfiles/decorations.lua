--- Draws a view's links, lenses and folds. Its colours are semantic tokens, which Neovim draws.
local server = require("gitfiles.server")

local M = {}

local LINKS = vim.api.nvim_create_namespace("gitfiles.links")
local LENSES = vim.api.nvim_create_namespace("gitfiles.lenses")

vim.api.nvim_set_hl(0, "GitfilesLink", { default = true, underline = true })
vim.api.nvim_set_hl(0, "GitfilesLens", { default = true, link = "LspCodeLens" })

--- The value of 'foldexpr' for each line of each view.
---@type table<integer, table<integer, string>>
local folds = {}
--- What each buffer was last drawn from.
---@type table<integer, gitfiles.View>
local drawn = {}

--- Asks about a buffer, and drops an answer that comes after its text has changed.
---@param buf integer
---@param method string
---@param draw fun(result: table[])
local function ask(buf, method, draw)
  local view = drawn[buf]
  server.send(method, { textDocument = { uri = vim.uri_from_bufnr(buf) } }, function(_, result)
    if drawn[buf] == view then
      draw(result or {})
    end
  end)
end

---@param buf integer
---@param links { range: lsp.Range }[]
local function draw_links(buf, links)
  vim.api.nvim_buf_clear_namespace(buf, LINKS, 0, -1)
  local lines = vim.api.nvim_buf_get_lines(buf, 0, -1, false)
  for _, link in ipairs(links) do
    local row = link.range.start.line
    local from = vim.fn.byteidxcomp(lines[row + 1], link.range.start.character, true)
    local to = vim.fn.byteidxcomp(lines[row + 1], link.range["end"].character, true)
    vim.api.nvim_buf_set_extmark(buf, LINKS, row, from, { end_col = to, hl_group = "GitfilesLink", strict = false })
  end
end

---@param buf integer
function M.lenses(buf)
  ask(buf, "textDocument/codeLens", function(lenses)
    local titles = vim.defaulttable()
    for _, lens in ipairs(lenses) do
      table.insert(titles[lens.range.start.line], lens.command.title)
    end
    vim.api.nvim_buf_clear_namespace(buf, LENSES, 0, -1)
    for row, list in pairs(titles) do
      local text = { { " " .. table.concat(list, " | "), "GitfilesLens" } }
      vim.api.nvim_buf_set_extmark(buf, LENSES, row, 0, { virt_text = text, hl_mode = "combine", strict = false })
    end
  end)
end

---@return string
function M.foldexpr()
  return (folds[vim.api.nvim_get_current_buf()] or {})[vim.v.lnum] or "0"
end

--- Sets up the folds in each window that shows a view. They start open.
---@param buf integer
function M.fold(buf)
  local expression = "v:lua.require'gitfiles.decorations'.foldexpr()"
  for _, win in ipairs(folds[buf] and vim.fn.win_findbuf(buf) or {}) do
    local options = vim.wo[win][0]
    if vim.wo[win].foldexpr ~= expression then
      options.foldexpr = expression
      options.foldlevel = 99
    end
    -- Setting it, even to the same value, makes Neovim compute the folds again.
    options.foldmethod = "expr"
  end
end

---@param buf integer
local function find_folds(buf)
  ask(buf, "textDocument/foldingRange", function(ranges)
    local depths, levels = {}, {}
    for _, range in ipairs(ranges) do
      for lnum = range.startLine + 1, range.endLine + 1 do
        depths[lnum] = (depths[lnum] or 0) + 1
        levels[lnum] = (lnum == range.startLine + 1 and ">" or "") .. depths[lnum]
      end
    end
    -- A text blob has none, and keeps the folds of its language.
    folds[buf] = #ranges > 0 and levels or nil
    M.fold(buf)
  end)
end

---@param buf integer
---@param view gitfiles.View
function M.draw(buf, view)
  drawn[buf] = view
  draw_links(buf, view.links)
  M.lenses(buf)
  find_folds(buf)
end

---@param buf integer
function M.forget(buf)
  folds[buf], drawn[buf] = nil, nil
end

return M
