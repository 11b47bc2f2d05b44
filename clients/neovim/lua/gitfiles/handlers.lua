--- What the server sends unasked.
local decorations = require("gitfiles.decorations")
local server = require("gitfiles.server")
local view = require("gitfiles.view")

---@type table<string, lsp.Handler>
return {
  ["workspace/textDocumentContent/refresh"] = function(_, params)
    view.refresh(params.uri)
    return vim.NIL
  end,
  ["workspace/codeLens/refresh"] = function()
    vim.tbl_map(decorations.lenses, view.buffers())
    return vim.NIL
  end,
  ["window/showDocument"] = function(_, params)
    vim.schedule(function()
      view.jump(params.uri, params.selection)
    end)
    return { success = true }
  end,
  ["window/logMessage"] = function(_, params)
    require("gitfiles.log").add(params.message)
  end,
  -- Neovim 0.10 handles each server's hover by itself, and would say "No information" over the other's answer.
  ["textDocument/hover"] = function(err, result, context, config)
    if result or #server.others(context.bufnr, context.method) == 0 then
      return vim.lsp.handlers[context.method](err, result, context, config)
    end
  end,
}
