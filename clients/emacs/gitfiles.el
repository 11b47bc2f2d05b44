;;; gitfiles.el --- Read the files in a repository's .git folder  -*- lexical-binding: t -*-

;; Version: 0.1.0
;; Package-Requires: ((emacs "28.1"))
;; Keywords: tools, vc
;; SPDX-License-Identifier: MIT

;;; Commentary:

;; A client of the gitfiles language server.  It has its own connection, so
;; it works beside Eglot or lsp-mode.
;;
;;     (require 'gitfiles)
;;     (global-gitfiles-mode)
;;
;; In any file of a repository, ElDoc then explains object ids and Xref
;; follows them, and git's binary files open as views.  `gitfiles-show' and
;; the other commands work without the mode.

;;; Code:

(require 'gitfiles-view)

;;;; Links in files

(defconst gitfiles--most-links 5000
  "How many links are drawn in a file.  Many overlays make Emacs slow.")

(defvar-local gitfiles--kind nil "What the server says this file is.")
(defvar-local gitfiles--linked nil "The modification count for which links were last asked.")
(defvar-local gitfiles--link-timer nil "The timer that will ask for links.")

(defvar gitfiles-link-map
  (let ((map (make-sparse-keymap)))
    (define-key map [mouse-2] #'xref-find-definitions-at-mouse)
    (define-key map [follow-link] 'mouse-face)
    map)
  "Keymap on the links in files.")

;;;###autoload
(define-minor-mode gitfiles-mode
  "Explain object ids and refs with ElDoc, and follow them with Xref."
  :lighter " Gitfiles"
  :group 'gitfiles
  (remove-overlays nil nil 'gitfiles-link t)
  (setq gitfiles--linked nil)
  (cond (gitfiles--view (setq gitfiles-mode nil))
        ((not gitfiles-mode)
         (gitfiles--detach)
         (remove-hook 'post-command-hook #'gitfiles--schedule-links t)
         (remove-hook 'after-save-hook #'gitfiles--saved t)
         (remove-hook 'change-major-mode-hook #'gitfiles--turn-off t))
        ((not (gitfiles--local-file-p buffer-file-name))
         (setq gitfiles-mode nil)
         (user-error "Gitfiles reads only local files"))
        (t (gitfiles--attach)
           (add-hook 'post-command-hook #'gitfiles--schedule-links nil t)
           (add-hook 'after-save-hook #'gitfiles--saved nil t)
           (add-hook 'change-major-mode-hook #'gitfiles--turn-off nil t)
           (when (gitfiles--available-p) (gitfiles--update-links (current-buffer))))))

(defun gitfiles--turn-off ()
  "Turn `gitfiles-mode' off."
  (gitfiles-mode -1))

(defun gitfiles--local-file-p (file)
  "Return non-nil if FILE is the name of a file on this machine."
  (and file (not (file-remote-p file))))

(defun gitfiles--saved ()
  "Tell the server that this file was saved, which may change lenses."
  (when (gitfiles--local-file-p buffer-file-name)
    (gitfiles--notify :textDocument/didSave (gitfiles--document))))

(defun gitfiles--draw-links (links)
  "Make LINKS visible and clickable."
  (when gitfiles-mode
    (save-restriction (widen) (remove-overlays nil nil 'gitfiles-link t))
    (setq gitfiles--own (or (equal gitfiles--kind "text") (> (length links) gitfiles--most-links)))
    (cl-loop with locator = (gitfiles--locator)
             for link across (or links []) repeat gitfiles--most-links
             for overlay = (apply #'make-overlay (gitfiles--bounds locator link))
             do (cl-loop for (property value)
                         on `(gitfiles-link t evaporate t face gitfiles-link mouse-face highlight
                                            keymap ,gitfiles-link-map)
                         by #'cddr do (overlay-put overlay property value)))))

(defun gitfiles--update-links (buffer)
  "Ask for the links in BUFFER, and draw them."
  (when (buffer-live-p buffer)
    (with-current-buffer buffer
      (setq gitfiles--link-timer nil)
      (when (and gitfiles-mode gitfiles--server (gitfiles--local-file-p buffer-file-name))
        (setq gitfiles--linked (buffer-chars-modified-tick))
        (gitfiles--request-async :textDocument/documentLink (gitfiles--document) #'gitfiles--draw-links)))))

(defun gitfiles--schedule-links ()
  "Update the links at the next pause, if the text has changed."
  (unless (or gitfiles--link-timer (eql gitfiles--linked (buffer-chars-modified-tick)))
    (setq gitfiles--link-timer (run-with-idle-timer 0.3 nil #'gitfiles--update-links (current-buffer)))))

(cl-defmethod gitfiles--handle :after ((_ (eql 'workspace/codeLens/refresh)) _params)
  "Look for links again, since the repository has changed."
  (dolist (buffer (buffer-list))
    (when (buffer-local-value 'gitfiles-mode buffer)
      (with-current-buffer buffer (setq gitfiles--linked nil))
      (when (get-buffer-window buffer t) (gitfiles--update-links buffer)))))

;;;; The global mode

(defun gitfiles--turn-on ()
  "Turn `gitfiles-mode' on if this buffer's file is in a repository."
  (when (and (gitfiles--local-file-p buffer-file-name) (gitfiles--available-p))
    (gitfiles--request-async
     :gitfiles/fileKind (list :uri (gitfiles--uri))
     (lambda (result)
       (when (and (plist-get result :repository) (bound-and-true-p global-gitfiles-mode))
         (setq gitfiles--kind (plist-get result :kind)
               gitfiles--own (equal gitfiles--kind "text"))
         (unless gitfiles-mode (gitfiles-mode))))
     nil t)))

(defun gitfiles--find-file (find file &optional nowarn rawfile &rest args)
  "Return a view if FILE is one of git's binary files.
Otherwise, or with RAWFILE, call FIND with FILE, NOWARN, RAWFILE and ARGS."
  (let* ((path (expand-file-name file))
         (uri (and (not rawfile) (gitfiles--local-file-p path) (file-regular-p path)
                   (gitfiles--available-p) (gitfiles--file-uri path)))
         (kind (and uri (with-demoted-errors "%S" (gitfiles--request :gitfiles/fileKind (list :uri uri) 10)))))
    (if (equal (plist-get kind :kind) "binary")
        (gitfiles--view-buffer (gitfiles--request :gitfiles/view (list :target uri)))
      (apply find file nowarn rawfile args))))

;;;###autoload
(define-globalized-minor-mode global-gitfiles-mode gitfiles-mode gitfiles--turn-on
  :group 'gitfiles
  ;; No hook runs before Emacs asks about a file's size and reads it.
  (if global-gitfiles-mode
      (advice-add 'find-file-noselect :around #'gitfiles--find-file)
    (advice-remove 'find-file-noselect #'gitfiles--find-file)))

(defun gitfiles--catch-up ()
  "Attach to the files that were visited while there was no server."
  (when global-gitfiles-mode
    (dolist (buffer (buffer-list))
      (with-current-buffer buffer
        (setq gitfiles--linked nil)
        (unless gitfiles--kind (gitfiles--turn-on))))))

(add-hook 'gitfiles--started-hook #'gitfiles--catch-up)

;;;; Choosing a ref or an object

(defvar gitfiles-history nil "The revisions that were asked for.")

(defun gitfiles--read-revision (prompt &optional default)
  "Ask for a revision with PROMPT.  An empty answer gives DEFAULT."
  (let ((answer (completing-read (format-prompt prompt default) (gitfiles--completion-table)
                                 nil nil nil 'gitfiles-history default)))
    (if (equal answer "") default answer)))

(defun gitfiles--completion-table ()
  "Return a completion table of this buffer's repository, which the server filters."
  (let ((uri (gitfiles--uri)) query rows)
    (lambda (string _predicate action)
      (pcase action
        ('metadata
         `(metadata (category . gitfiles) (display-sort-function . identity) (cycle-sort-function . identity)
                    (annotation-function . ,(lambda (name) (concat "  " (cdr (assoc name rows)))))))
        (`(boundaries . ,_) nil)
        (_ (unless (equal string query)
             (setq rows (mapcar (lambda (row) (cons (plist-get row :name) (plist-get row :containerName)))
                                (gitfiles--request :workspace/symbol (list :query string :uri uri)))
                   query string))
           (pcase action
             ('t (mapcar #'car rows))
             ('lambda (and (assoc string rows) t))
             (_ (cond ((cdr rows) string) ((equal (caar rows) string)) (t (caar rows))))))))))

(defun gitfiles--try-completion (string table predicate _point)
  "Complete STRING as TABLE does with PREDICATE."
  (let ((result (try-completion string table predicate)))
    (if (stringp result) (cons result (length result)) result)))

(defun gitfiles--all-completions (string table predicate _point)
  "Return all that TABLE gives for STRING and PREDICATE."
  (all-completions string table predicate))

(add-to-list 'completion-styles-alist
             '(gitfiles gitfiles--try-completion gitfiles--all-completions "Matching by the gitfiles server."))
(add-to-list 'completion-category-defaults '(gitfiles (styles gitfiles)))

;;;; Xref

(cl-defmethod xref-backend-identifier-at-point ((_ (eql 'gitfiles)))
  "Return the text at point, marked so that the server is asked by position."
  (propertize (or (thing-at-point 'symbol t) "this place") 'gitfiles-point (point)))

(cl-defmethod xref-backend-identifier-completion-table ((_ (eql 'gitfiles)))
  "Return the refs and objects."
  (gitfiles--completion-table))

(defun gitfiles--xref (buffer position)
  "Return an Xref item for the LSP POSITION in BUFFER."
  (with-current-buffer buffer
    (xref-make (buffer-name)
               (xref-make-buffer-location buffer (if position (funcall (gitfiles--locator) position) 1)))))

(defun gitfiles--xrefs (identifier method view)
  "Return what METHOD gives for IDENTIFIER, or if that was typed, its VIEW."
  (gitfiles--ensure)
  (if-let* ((point (get-text-property 0 'gitfiles-point identifier)))
      (mapcar (lambda (location)
                (gitfiles--xref (gitfiles--visit (plist-get location :uri))
                                (plist-get (plist-get location :range) :start)))
              (gitfiles--request method `(,@(save-excursion (goto-char point) (gitfiles--at-point))
                                          :context (:includeDeclaration :json-false))))
    (let ((result (gitfiles--request :gitfiles/view (list :uri (gitfiles--uri) :view view :target identifier))))
      (list (gitfiles--xref (gitfiles--view-buffer result) nil)))))

(cl-defmethod xref-backend-definitions ((_ (eql 'gitfiles)) identifier)
  "Return the places that IDENTIFIER leads to."
  (gitfiles--xrefs identifier :textDocument/definition "show"))

(cl-defmethod xref-backend-references ((_ (eql 'gitfiles)) identifier)
  "Return the places that point at IDENTIFIER."
  (gitfiles--xrefs identifier :textDocument/references "find"))

;;;; Commands

;;;###autoload
(defun gitfiles-show (target)
  "Show TARGET: a revision, or a path from the repository's root."
  (interactive (list (gitfiles--read-revision "Show" "HEAD")))
  (gitfiles--open :gitfiles/view :target target))

;;;###autoload
(defun gitfiles-pick ()
  "List the refs and objects, and show the one chosen."
  (interactive)
  (minibuffer-with-setup-hook #'minibuffer-completion-help
    (call-interactively #'gitfiles-show)))

;;;###autoload
(defun gitfiles-overview ()
  "Show the overview of the repository."
  (interactive)
  (gitfiles--open :gitfiles/view))

;;;###autoload
(defun gitfiles-refs ()
  "Show all refs."
  (interactive)
  (gitfiles--open :gitfiles/view :view "refs"))

;;;###autoload
(defun gitfiles-objects ()
  "Show all objects."
  (interactive)
  (gitfiles--open :gitfiles/view :view "objects"))

;;;###autoload
(defun gitfiles-largest ()
  "Show the largest objects."
  (interactive)
  (gitfiles--open :gitfiles/view :view "largest"))

;;;###autoload
(defun gitfiles-ref (name)
  "Show the chain, the storage and the reflog of the ref NAME."
  (interactive (list (gitfiles--read-revision "Ref" "HEAD")))
  (gitfiles--open :gitfiles/view :view "ref" :target name))

;;;###autoload
(defun gitfiles-find (revision)
  "Show the holders of REVISION, or of this buffer's object if it is nil."
  (interactive (list (gitfiles--read-revision "Who holds (empty for this buffer's object)")))
  (gitfiles--open :gitfiles/view :view "find" :target revision))

;;;###autoload
(defun gitfiles-graph (&optional revision)
  "Show the repository as a graph.  With a prefix, ask for a REVISION to start at."
  (interactive (list (and current-prefix-arg (gitfiles--read-revision "Graph of" "HEAD"))))
  (gitfiles--open :gitfiles/view :view "graph" :target revision))

;;;###autoload
(defun gitfiles-watch ()
  "Show the journal of what each git command does, until its buffer is killed."
  (interactive)
  (gitfiles--open :gitfiles/view :view "watch"))

;;;###autoload
(defun gitfiles-hash ()
  "Show the id that this file's text would get as a blob."
  (interactive)
  (gitfiles--ensure)
  (when buffer-file-name (gitfiles--document))
  (gitfiles--open :gitfiles/view :view "hash"))

;;;###autoload
(defun gitfiles-verify ()
  "Check the binary file of this view, or else the repository."
  (interactive)
  (gitfiles--execute `(:command "gitfiles.verify" :arguments [(:uri ,(gitfiles--uri))])))

;;;###autoload
(defun gitfiles-parse-index ()
  "Show the index, field by field."
  (interactive)
  (gitfiles--open :gitfiles/parseIndex))

;;;###autoload
(defun gitfiles-show-pack ()
  "Show the pack that this buffer belongs to, or else the largest."
  (interactive)
  (gitfiles--open :gitfiles/showPack))

;;;###autoload
(defun gitfiles-show-pack-index ()
  "Show the idx of the pack that this buffer belongs to, or else of the largest."
  (interactive)
  (gitfiles--open :gitfiles/showPackIndex))

;;;###autoload
(defun gitfiles-cat-file (file)
  "Show the staged blob of FILE, or the object in it if it is a loose object.
Interactively, FILE is this buffer's; with none or a prefix, ask."
  (interactive (list (or (and (not current-prefix-arg) buffer-file-name) (read-file-name "Staged blob of: "))))
  (gitfiles--open :gitfiles/catFile :target (gitfiles--file-uri file)))

;;;###autoload
(defun gitfiles-log ()
  "Show the git command that is equivalent to each view so far."
  (interactive)
  (pop-to-buffer (gitfiles--log-buffer)))

(provide 'gitfiles)
;;; gitfiles.el ends here
