;;; gitfiles-document.el --- Buffers as the gitfiles server sees them  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT

;;; Commentary:

;; What files and views share: URIs, positions, keeping the server's copy
;; of the text up to date, ElDoc and Flymake.

;;; Code:

(require 'flymake)
(require 'gitfiles-server)
(require 'url-util)
(require 'xref)

(defface gitfiles-link '((t :underline t))
  "Face added to text that leads somewhere."
  :group 'gitfiles)

(defvar-local gitfiles--view nil "The server's description of the view in this buffer.")
(defvar-local gitfiles--own nil "Non-nil if no other package knows more about this buffer.")
(defvar-local gitfiles--sent nil "What the server has of this buffer: (CONNECTION URI TICK).")
(defvar-local gitfiles--diagnostics nil "The problems that the server has published.")

;;;; URIs

(defun gitfiles--file-uri (file)
  "Return the URI of FILE, which must be local."
  (when (file-remote-p file) (user-error "Gitfiles reads only local files"))
  (let ((path (file-name-unquote (expand-file-name file))))
    (concat "file://" (unless (string-prefix-p "/" path) "/")
            (url-hexify-string path (cons ?/ url-unreserved-chars)))))

(defun gitfiles--uri-file (uri)
  "Return the file that URI names, or nil if it names a view."
  (when (string-prefix-p "file://" uri)
    (let ((path (decode-coding-string (url-unhex-string (substring uri 7) t) 'utf-8-unix)))
      (cond ((and (eq system-type 'windows-nt) (string-match-p "\\`/.:" path)) (substring path 1))
            ((file-remote-p path) (concat "/:" path))
            (t path)))))

(defun gitfiles--uri ()
  "Return the URI of this buffer's view, file or directory."
  (or (plist-get gitfiles--view :uri)
      (gitfiles--file-uri (or buffer-file-name default-directory))))

(defun gitfiles--buffer-of (uri)
  "Return the buffer that has URI, if any."
  (if-let* ((file (gitfiles--uri-file uri)))
      (get-file-buffer file)
    (cl-find uri (buffer-list) :test #'equal
             :key (lambda (buffer) (plist-get (buffer-local-value 'gitfiles--view buffer) :uri)))))

;;;; Positions

(defconst gitfiles--wide-char "[\U00010000-\U0010FFFF]"
  "Matches a character that takes two UTF-16 code units.")

(defun gitfiles--position ()
  "Return point as an LSP position."
  (save-restriction
    (widen)
    (let ((start (save-excursion (forward-line 0) (point))))
      (list :line (1- (line-number-at-pos))
            :character (+ (- (point) start) (how-many gitfiles--wide-char start (point)))))))

(defun gitfiles--locator ()
  "Return a function from an LSP position to a position in this buffer.
It is quick for positions in order, and valid until the text changes."
  (let ((line 0) (start 1))
    (lambda (position)
      (save-excursion
        (save-restriction
          (widen)
          (goto-char start)
          (let ((wanted (plist-get position :line)))
            (forward-line (- wanted line))
            (unless (eobp) (setq line wanted start (point))))
          (let ((goal (+ (point) (plist-get position :character)))
                (end (line-end-position)))
            (while (and (< (point) goal) (re-search-forward gitfiles--wide-char (min goal end) t))
              (cl-decf goal))
            (min goal end)))))))

(defun gitfiles--bounds (locator item)
  "Return the start and end of ITEM's range as a list, using LOCATOR."
  (let ((range (plist-get item :range)))
    (list (funcall locator (plist-get range :start)) (funcall locator (plist-get range :end)))))

;;;; The server's copy

(defun gitfiles--text ()
  "Return this buffer's text, less what JSON or LSP's lines cannot hold."
  (save-restriction
    (widen)
    (replace-regexp-in-string "[^\1-\f\16-\uD7FF\uE000-\U0010FFFF]" " "
                              (buffer-substring-no-properties (point-min) (point-max)) t t)))

(defun gitfiles--document ()
  "Bring the server's copy of this buffer up to date, and return its parameters."
  (let ((uri (gitfiles--uri))
        (tick (buffer-chars-modified-tick)))
    (pcase-let ((`(,connection ,sent-uri ,sent-tick) gitfiles--sent))
      (cond ((not (and (eq connection gitfiles--server) (equal uri sent-uri)))
             (gitfiles--close)
             (gitfiles--notify :textDocument/didOpen
                               `(:textDocument (:uri ,uri :languageId "" :version ,tick :text ,(gitfiles--text)))))
            ((/= tick sent-tick)
             (gitfiles--notify :textDocument/didChange
                               `( :textDocument (:uri ,uri :version ,tick)
                                  :contentChanges [(:text ,(gitfiles--text))])))))
    (setq gitfiles--sent (list gitfiles--server uri tick))
    `(:textDocument (:uri ,uri))))

(defun gitfiles--at-point ()
  "Return the parameters of a request about point."
  `(,@(gitfiles--document) :position ,(gitfiles--position)))

(defun gitfiles--close ()
  "Tell the server to forget this buffer."
  (when (and gitfiles--sent (eq (car gitfiles--sent) gitfiles--server))
    (gitfiles--notify :textDocument/didClose `(:textDocument (:uri ,(cadr gitfiles--sent)))))
  (setq gitfiles--sent nil gitfiles--diagnostics nil))

;;;; ElDoc, Xref and Flymake

(defun gitfiles--xref-backend ()
  "Return `gitfiles' where it has something to say.
Anywhere else is left to the buffer's own backends."
  (and (or gitfiles--own (cl-some (lambda (overlay) (overlay-get overlay 'gitfiles-link))
                                  (overlays-in (1- (point)) (1+ (point)))))
       'gitfiles))

(defun gitfiles--eldoc (callback &rest _)
  "Explain what is at point to ElDoc's CALLBACK."
  (when (and gitfiles--server (gitfiles--xref-backend))
    (let ((point (point)))
      (gitfiles--request-async
       :textDocument/hover (gitfiles--at-point)
       (lambda (hover)
         (when (= point (point)) (funcall callback (plist-get (plist-get hover :contents) :value))))
       (lambda (_) (funcall callback nil))))
    t))

(defun gitfiles--flymake (report &rest _)
  "Pass the published problems to Flymake's function REPORT."
  (let ((locator (gitfiles--locator)))
    (funcall report
             (mapcar (lambda (diagnostic)
                       (pcase-let ((`(,start ,end) (gitfiles--bounds locator diagnostic)))
                         (flymake-make-diagnostic
                          (current-buffer) start (max end (1+ start))
                          (pcase (plist-get diagnostic :severity) ((or 1 'nil) :error) (2 :warning) (_ :note))
                          (plist-get diagnostic :message))))
                     gitfiles--diagnostics))))

(cl-defmethod gitfiles--handle ((_ (eql 'textDocument/publishDiagnostics)) params)
  "Show the problems in PARAMS with Flymake."
  (when-let* ((buffer (gitfiles--buffer-of (plist-get params :uri))))
    (with-current-buffer buffer
      (let ((diagnostics (append (plist-get params :diagnostics) nil)))
        (when (and gitfiles--sent (or diagnostics gitfiles--diagnostics))
          (setq gitfiles--diagnostics diagnostics)
          (add-hook 'flymake-diagnostic-functions #'gitfiles--flymake nil t)
          ;; By default the hover would hide Flymake's message.
          (when (eq eldoc-documentation-strategy #'eldoc-documentation-default)
            (setq-local eldoc-documentation-strategy #'eldoc-documentation-compose))
          (unless flymake-mode (flymake-mode))
          (flymake-start))))))

(defconst gitfiles--document-hooks
  '((eldoc-documentation-functions . gitfiles--eldoc)
    (xref-backend-functions . gitfiles--xref-backend)
    (change-major-mode-hook . gitfiles--close)
    (kill-buffer-hook . gitfiles--close)))

(defun gitfiles--attach ()
  "Offer the server's knowledge in this buffer, ahead of other backends."
  (pcase-dolist (`(,hook . ,function) gitfiles--document-hooks)
    (add-hook hook function -90 t))
  (when global-eldoc-mode (eldoc-mode)))

(defun gitfiles--detach ()
  "Undo `gitfiles--attach'."
  (pcase-dolist (`(,hook . ,function) gitfiles--document-hooks)
    (remove-hook hook function t))
  (let ((had-problems gitfiles--diagnostics))
    (gitfiles--close)
    (when (and had-problems flymake-mode) (flymake-start)))
  (remove-hook 'flymake-diagnostic-functions #'gitfiles--flymake t))

(provide 'gitfiles-document)
;;; gitfiles-document.el ends here
