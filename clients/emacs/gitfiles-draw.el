;;; gitfiles-draw.el --- The text, colours and folds of gitfiles views  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT

;;; Commentary:

;; Puts a view's text in its buffer without losing the reader's place,
;; colours it and folds it.

;;; Code:

(require 'gitfiles-document)

;;;; Text

(defun gitfiles--place (position)
  "Describe POSITION in a way that outlasts a change of the text."
  (save-excursion
    (goto-char position)
    (list (line-number-at-pos) (- position (line-beginning-position))
          (buffer-substring-no-properties (line-beginning-position) (line-end-position)))))

(defun gitfiles--find-place (place)
  "Return the position of PLACE: on the nearest equal line, or else by number."
  (pcase-let ((`(,line ,column ,text) place))
    (save-excursion
      (goto-char (point-min))
      (forward-line (1- line))
      (let* ((case-fold-search nil)
             (here (point))
             (regexp (concat "^" (regexp-quote (truncate-string-to-width text 500))
                             (and (< (string-width text) 500) "$")))
             (after (save-excursion (and (re-search-forward regexp nil t) (match-beginning 0))))
             (before (save-excursion (re-search-backward regexp nil t))))
        (goto-char (cond ((equal text "") here)
                         ((and before after (< (- here before) (- after here))) before)
                         (t (or after before here)))))
      (min (+ (point) column) (line-end-position)))))

(defun gitfiles--common-length (a b)
  "Return how many characters the strings A and B start with in common."
  (let ((result (compare-strings a nil nil b nil nil)))
    (if (eq result t) (length a) (1- (abs result)))))

(defun gitfiles--replace-text (text)
  "Make TEXT the buffer's plain text.  Keep point, windows and folds in place."
  (widen)
  (let* ((inhibit-read-only t)
         (point (gitfiles--place (point)))
         (windows (mapcar (lambda (window)
                            (list window (gitfiles--place (window-start window))
                                  (gitfiles--place (window-point window))))
                          (get-buffer-window-list nil nil t)))
         (folds (mapcar (lambda (fold) (gitfiles--place (overlay-start fold)))
                        (gitfiles--folds-in (point-min) (point-max))))
         (old (buffer-substring-no-properties (point-min) (point-max)))
         (head (gitfiles--common-length old text))
         (tail (gitfiles--common-length (reverse (substring old head)) (reverse (substring text head)))))
    ;; Markers outside the part that differs, such as Xref's, stay put.
    (delete-region (1+ head) (- (point-max) tail))
    (goto-char (1+ head))
    (insert (substring text head (- (length text) tail)))
    (set-text-properties (point-min) (point-max) nil)
    (set-buffer-modified-p nil)
    (goto-char (gitfiles--find-place point))
    (pcase-dolist (`(,window ,start ,window-point) windows)
      (set-window-start window (gitfiles--find-place start) t)
      (set-window-point window (gitfiles--find-place window-point)))
    (when folds (gitfiles--refold (mapcar #'gitfiles--find-place folds)))))

;;;; Colours

(defconst gitfiles--token-faces
  '(("comment" . font-lock-comment-face) ("function" . font-lock-function-name-face)
    ("type" . font-lock-type-face) ("string" . font-lock-string-face)
    ("keyword" . font-lock-keyword-face) ("number" . font-lock-constant-face)
    ("property" . font-lock-variable-name-face) ("namespace" . bold)
    ("macro" . font-lock-preprocessor-face) ("regexp" . font-lock-warning-face)))

(defun gitfiles--add-face (start end face)
  "Add FACE to the text from START to END."
  (with-silent-modifications (add-face-text-property start end face)))

(defun gitfiles--draw-tokens (data)
  "Colour the text with DATA, a vector of LSP's semantic tokens."
  (let ((locator (gitfiles--locator)) (line 0) (column 0))
    (cl-loop for (lines columns length type) on (append data nil) by (lambda (rest) (nthcdr 5 rest))
             for face = (cdr (assoc (aref gitfiles--token-types type) gitfiles--token-faces))
             do (setq line (+ line lines) column (if (zerop lines) (+ column columns) columns))
             when face
             do (gitfiles--add-face (funcall locator (list :line line :character column))
                                    (funcall locator (list :line line :character (+ column length)))
                                    face))))

(defun gitfiles--draw-language (name)
  "Colour the text as a file called NAME, without running hooks or local variables."
  (let ((mode (assoc-default name auto-mode-alist #'string-match-p))
        (view (current-buffer)))
    (when (and (symbolp mode) (fboundp mode))
      (with-demoted-errors "gitfiles: no colours: %S"
        (autoload-do-load (symbol-function mode) mode)
        ;; Org acts on what a file says, and the modes of images and archives decode it.
        (when (and (cl-some (lambda (parent) (provided-mode-derived-p mode parent)) '(prog-mode conf-mode text-mode))
                   (not (provided-mode-derived-p mode 'org-mode)))
          (with-temp-buffer
            (insert-buffer-substring-no-properties view)
            (let ((inhibit-message t)) (delay-mode-hooks (funcall mode)))
            (font-lock-ensure)
            (cl-loop for (start . end) being the intervals property 'face
                     for face = (get-text-property start 'face)
                     when face do (with-current-buffer view (gitfiles--add-face start end face)))))))))

(defun gitfiles--colour ()
  "Colour the view: with the server's tokens, or else by its name."
  (gitfiles--request-async
   :textDocument/semanticTokens/full (gitfiles--document)
   (lambda (tokens)
     (save-restriction
       (widen)
       (if tokens
           (gitfiles--draw-tokens (plist-get tokens :data))
         (gitfiles--draw-language (file-name-nondirectory (gitfiles--uri))))))))

;;;; Folds

(defun gitfiles--folds-in (start end)
  "Return the closed folds between START and END."
  (cl-remove-if-not (lambda (overlay) (eq (overlay-get overlay 'invisible) 'gitfiles))
                    (overlays-in start end)))

(defun gitfiles--sections (ranges)
  "Return what each of the folding RANGES would hide, as (START END)."
  (let ((locator (gitfiles--locator)))
    (mapcar (lambda (range)
              (mapcar (lambda (key) (funcall locator (list :line (plist-get range key) :character (buffer-size))))
                      '(:startLine :endLine)))
            ranges)))

(defun gitfiles--read-sections ()
  "Ask the server for the view's sections."
  (gitfiles--ensure)
  (gitfiles--sections (gitfiles--request :textDocument/foldingRange (gitfiles--document))))

(defun gitfiles--fold (section)
  "Hide SECTION."
  (let ((overlay (apply #'make-overlay section)))
    (overlay-put overlay 'invisible 'gitfiles)
    (overlay-put overlay 'isearch-open-invisible #'delete-overlay)))

(defun gitfiles--refold (positions)
  "Fold just the sections that begin at POSITIONS."
  (remove-overlays nil nil 'invisible 'gitfiles)
  (gitfiles--request-async
   :textDocument/foldingRange (gitfiles--document)
   (lambda (ranges)
     (dolist (section (gitfiles--sections ranges))
       (when (memql (car section) positions) (gitfiles--fold section))))))

(defun gitfiles-toggle-fold ()
  "Fold or unfold the section at point."
  (interactive nil gitfiles-view-mode)
  (let ((end (line-end-position)))
    (if-let* ((folds (gitfiles--folds-in end (1+ end))))
        (delete-overlay (car (cl-sort folds #'< :key #'overlay-start)))
      (let ((section (or (cl-find-if (lambda (section) (<= (car section) end (cadr section)))
                                     (gitfiles--read-sections) :from-end t)
                         (user-error "No section here"))))
        (gitfiles--fold section)
        (goto-char (car section))
        (forward-line 0)))))

(defun gitfiles-toggle-all-folds ()
  "Unfold everything, or fold everything if nothing is folded."
  (interactive nil gitfiles-view-mode)
  (if (gitfiles--folds-in (point-min) (point-max))
      (remove-overlays nil nil 'invisible 'gitfiles)
    (mapc #'gitfiles--fold (gitfiles--read-sections))))

(provide 'gitfiles-draw)
;;; gitfiles-draw.el ends here
