;;; gitfiles-view.el --- Buffers that show gitfiles views  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT

;;; Commentary:

;; `gitfiles-view-mode': opening views, their buttons and lenses, and
;; keeping them up to date.

;;; Code:

(require 'button)
(require 'dired-x)
(require 'gitfiles-draw)

(defface gitfiles-lens '((t :inherit shadow))
  "Face of the notes and actions at the end of a line."
  :group 'gitfiles)

;;;; Opening

(defun gitfiles--view-buffer (view &optional reused)
  "Return a buffer that has VIEW: its own, or else REUSED, or else a new one."
  (let* ((name (format "*gitfiles: %s*" (plist-get view :title)))
         (own (gitfiles--buffer-of (plist-get view :uri)))
         (source (and (plist-get view :source) (gitfiles--uri-file (plist-get view :source)))))
    (with-current-buffer (or own reused (generate-new-buffer name))
      (unless own
        (let ((inhibit-read-only t)) (erase-buffer))
        (remove-overlays)
        (rename-buffer name t)
        (when source (setq default-directory (file-name-directory source)))
        (gitfiles-view-mode))
      (gitfiles--render view)
      (current-buffer))))

(defun gitfiles--go (buffer position)
  "Show BUFFER at the LSP POSITION, if any, leaving a way back."
  (xref-push-marker-stack)
  (pop-to-buffer-same-window buffer)
  (when position (goto-char (funcall (gitfiles--locator) position))))

(defun gitfiles--show-view (view)
  "Show VIEW."
  (gitfiles--go (gitfiles--view-buffer view) (plist-get (plist-get view :selection) :start)))

(defun gitfiles--open (method &rest params)
  "Show the view that METHOD gives for PARAMS in this buffer's repository."
  (gitfiles--show-view (gitfiles--request method `(:uri ,(gitfiles--uri) ,@params))))

(defun gitfiles--visit (uri)
  "Return a buffer for URI, which names a file or a view."
  (if-let* ((file (gitfiles--uri-file uri)))
      (find-file-noselect file)
    (gitfiles--view-buffer (gitfiles--request :gitfiles/view (list :target uri)))))

(defun gitfiles--execute (command)
  "Run the server's COMMAND, and show what it gives."
  (let* ((arguments (or (plist-get command :arguments) []))
         (result (gitfiles--request :workspace/executeCommand
                                    (list :command (plist-get command :command) :arguments arguments))))
    (cond ((plist-get result :text) (gitfiles--show-view result))
          ((plist-get result :uri)
           (let ((line (plist-get (car (append arguments nil)) :line)))
             (gitfiles--go (gitfiles--visit (plist-get result :uri))
                           (and line (list :line line :character 0))))))))

;;;; Buttons and lenses

(define-button-type 'gitfiles-link
  'follow-link t
  'help-echo "mouse-1, RET: follow this link"
  'action (lambda (button)
            (goto-char button)
            (gitfiles--open :gitfiles/view :target (button-get button 'gitfiles-target))))

(defun gitfiles--lens-string (command)
  "Return the title of COMMAND, clickable unless it only informs."
  (let ((title (propertize (plist-get command :title) 'face 'gitfiles-lens))
        (map (make-sparse-keymap)))
    (if (equal (plist-get command :command) "")
        title
      (dolist (key '([mouse-1] [mouse-2]))
        (define-key map key (lambda (event)
                              (interactive "e")
                              (mouse-set-point event)
                              (gitfiles--execute command))))
      (propertize title 'keymap map 'face '(gitfiles-link gitfiles-lens) 'mouse-face 'highlight))))

(defun gitfiles--draw-lenses (lenses)
  "Show LENSES at the ends of their lines."
  (remove-overlays nil nil 'gitfiles-lens t)
  (let ((locator (gitfiles--locator)) overlay)
    (cl-loop for lens across (or lenses [])
             for end = (funcall locator `(:character ,(buffer-size) ,@(plist-get (plist-get lens :range) :start)))
             for first = (not (and overlay (= end (overlay-end overlay))))
             do (when first
                  (setq overlay (make-overlay (1- end) end))
                  (overlay-put overlay 'gitfiles-lens t))
             (overlay-put overlay 'after-string
                          (concat (if first (propertize "  " 'cursor t) (overlay-get overlay 'after-string))
                                  (unless first (propertize " | " 'face 'gitfiles-lens))
                                  (gitfiles--lens-string (plist-get lens :command)))))))

(defun gitfiles--update-lenses ()
  "Ask for this view's lenses, and show them."
  (gitfiles--request-async :textDocument/codeLens (gitfiles--document) #'gitfiles--draw-lenses))

(defun gitfiles--render (view)
  "Show VIEW in this buffer."
  (setq gitfiles--view view)
  (unless (equal (plist-get view :text) (save-restriction (widen) (buffer-string)))
    (gitfiles--replace-text (plist-get view :text)))
  (let ((locator (gitfiles--locator)))
    (with-silent-modifications
      (widen)
      (set-text-properties (point-min) (point-max) nil)
      (cl-loop for link across (plist-get view :links)
               for (start end) = (gitfiles--bounds locator link)
               do (make-text-button start end 'type 'gitfiles-link 'face 'gitfiles-link
                                    'gitfiles-target (plist-get link :target)))))
  (setq mode-line-process
        (when (or (> (plist-get view :page) 1) (eq (plist-get view :hasNext) t))
          (format " %d/%s" (plist-get view :page) (or (plist-get view :pages) "?"))))
  (gitfiles--colour)
  (gitfiles--update-lenses))

;;;; Refreshing

(defun gitfiles--refresh ()
  "Ask for this view again, and show it."
  (let* ((uri (gitfiles--uri))
         (show (lambda (view) (when (equal uri (gitfiles--uri)) (gitfiles--render view))))
         (show-text (lambda (text) (funcall show `(:text ,text :links [] :hasNext nil ,@gitfiles--view)))))
    (gitfiles--request-async
     :gitfiles/view (list :target uri) show
     ;; A view that has lost this page still has a text.
     (lambda (_)
       (gitfiles--request-async :workspace/textDocumentContent (list :uri uri)
                                (lambda (content) (funcall show-text (plist-get content :text)))
                                (lambda (message) (funcall show-text (concat "// " message "\n")))
                                t))
     t)))

(defun gitfiles--in-views (function)
  "Call FUNCTION in each view's buffer."
  (dolist (buffer (buffer-list))
    (when (buffer-local-value 'gitfiles--view buffer)
      (with-current-buffer buffer (funcall function)))))

(defun gitfiles--refresh-all ()
  "Refresh each view that the server has not heard of."
  (gitfiles--in-views (lambda () (unless (eq (car gitfiles--sent) gitfiles--server) (gitfiles--refresh)))))

(add-hook 'gitfiles--started-hook #'gitfiles--refresh-all)

(cl-defmethod gitfiles--handle ((_ (eql 'workspace/textDocumentContent/refresh)) params)
  "Refresh the view that PARAMS names."
  (when-let* ((buffer (gitfiles--buffer-of (plist-get params :uri))))
    (with-current-buffer buffer (gitfiles--refresh))))

(cl-defmethod gitfiles--handle ((_ (eql 'workspace/codeLens/refresh)) _params)
  "Update the lenses of all views."
  (gitfiles--in-views #'gitfiles--update-lenses))

;;;; Commands

(defun gitfiles--turn (&rest params)
  "Replace this view with the form or page of it that PARAMS name."
  (pop-to-buffer-same-window
   (gitfiles--view-buffer (gitfiles--request :gitfiles/view `(:target ,(gitfiles--uri) ,@params))
                          (current-buffer))))

(defun gitfiles-toggle-form ()
  "Switch between the listing and the bytes."
  (interactive nil gitfiles-view-mode)
  (let ((form (plist-get gitfiles--view :form)))
    (gitfiles--turn :form (or (cl-find form (plist-get gitfiles--view :forms) :test-not #'equal)
                              (user-error "This view has only its %s" form)))))

(defun gitfiles-next-page ()
  "Show the next page."
  (interactive nil gitfiles-view-mode)
  (unless (eq (plist-get gitfiles--view :hasNext) t) (user-error "This is the last page"))
  (gitfiles--turn :page (1+ (plist-get gitfiles--view :page))))

(defun gitfiles-previous-page ()
  "Show the previous page."
  (interactive nil gitfiles-view-mode)
  (when (= (plist-get gitfiles--view :page) 1) (user-error "This is the first page"))
  (gitfiles--turn :page (1- (plist-get gitfiles--view :page))))

(defun gitfiles-goto-page (page)
  "Show the page with the number PAGE."
  (interactive "NPage: " gitfiles-view-mode)
  (gitfiles--turn :page page))

(defun gitfiles-visit-source ()
  "Visit the file that this view was read from: in Dired, if it is binary."
  (interactive nil gitfiles-view-mode)
  (let ((uri (or (plist-get gitfiles--view :source) (user-error "This view has no one source file"))))
    (if (not (equal (plist-get (gitfiles--request :gitfiles/fileKind (list :uri uri)) :kind) "binary"))
        (gitfiles--go (gitfiles--visit uri) nil)
      (xref-push-marker-stack)
      (dired-jump nil (gitfiles--uri-file uri)))))

(defun gitfiles-act ()
  "Choose among the actions for this line, which include its lenses."
  (interactive nil gitfiles-view-mode gitfiles-mode)
  (gitfiles--ensure)
  (let* ((position (gitfiles--position))
         (actions (mapcar (lambda (action)
                            (let ((command (plist-get action :command)))
                              (cons (plist-get action :title) (if (stringp command) action command))))
                          (gitfiles--request :textDocument/codeAction
                                             `( ,@(gitfiles--document) :context (:diagnostics [])
                                                :range (:start ,position :end ,position))))))
    (unless actions (user-error "No actions here"))
    (gitfiles--execute
     (cdr (assoc (minibuffer-with-setup-hook #'minibuffer-completion-help
                   (completing-read (format-prompt "Action" (caar actions)) actions nil t nil nil (caar actions)))
                 actions)))))

(defvar gitfiles-view-mode-map
  (let ((map (make-sparse-keymap)))
    (set-keymap-parent map (make-composed-keymap button-buffer-map special-mode-map))
    (define-key map (kbd "RET") #'xref-find-definitions)
    (define-key map "l" (if (fboundp 'xref-go-back) 'xref-go-back 'xref-pop-marker-stack))
    (define-key map "a" #'gitfiles-act)
    (define-key map "b" #'gitfiles-toggle-form)
    (define-key map "n" #'gitfiles-next-page)
    (define-key map "p" #'gitfiles-previous-page)
    (define-key map "j" #'gitfiles-goto-page)
    (define-key map "s" #'gitfiles-visit-source)
    (define-key map "f" #'gitfiles-toggle-fold)
    (define-key map "F" #'gitfiles-toggle-all-folds)
    map)
  "Keymap for `gitfiles-view-mode'.")

(eldoc-add-command 'forward-button 'backward-button)

(define-derived-mode gitfiles-view-mode special-mode "Gitfiles View"
  "Major mode for a view of one of git's files or objects.

\\{gitfiles-view-mode-map}"
  :interactive nil
  :group 'gitfiles
  (setq gitfiles--own t)
  (setq-local revert-buffer-function (lambda (&rest _) (gitfiles--ensure) (gitfiles--refresh)))
  (setq-local flymake-diagnostic-functions nil)
  (buffer-disable-undo)
  (add-to-invisibility-spec '(gitfiles . t))
  (gitfiles--attach))

(provide 'gitfiles-view)
;;; gitfiles-view.el ends here
