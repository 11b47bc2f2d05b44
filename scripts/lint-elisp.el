;;; lint-elisp.el --- Lint the project's Emacs Lisp  -*- lexical-binding: t -*-

;;; Commentary:

;; Run by scripts/lint-elisp, from the project's root.

;;; Code:

(require 'checkdoc)
(require 'package)

(declare-function package-lint-buffer "package-lint")
(defvar package-lint-main-file)

(defconst lint-elisp-allowed
  '(;; The project has no web page to name.
    "Package should have a Homepage or URL header."
    ;; Debian 12's package-lint is older than Emacs 28.1, and says this of requiring it.
    "This makes the package uninstallable in all released Emacs versions.")
  "The messages of package-lint that are no fault.")

;; package-lint redefines `message', for which Emacs would call a C toolchain.
(dolist (variable '(comp-enable-subr-trampolines native-comp-enable-subr-trampolines))
  (set variable nil))

(defvar lint-elisp-failed nil "Non-nil once a problem has been found.")

(defun lint-elisp-report (file line text)
  "Print the problem TEXT at LINE of FILE."
  (setq lint-elisp-failed t)
  (message "%s:%d: %s" file line text))

(defun lint-elisp-compile (file)
  "Byte-compile FILE in a new Emacs, to catch a missing `require'."
  (let ((output (make-temp-file "lint-elisp" nil ".elc")))
    (with-temp-buffer
      (unless (zerop (call-process (expand-file-name invocation-name invocation-directory) nil t nil
                                   "-Q" "--batch" "-L" "clients/emacs" "--eval"
                                   (format "%S" `(setq byte-compile-error-on-warn t
                                                       byte-compile-dest-file-function (lambda (_) ,output)))
                                   "-f" "batch-byte-compile" file))
        (lint-elisp-report file 1 (buffer-string))))
    (delete-file output)))

(defun lint-elisp-checkdoc (file)
  "Run Checkdoc on FILE, which the current buffer visits."
  (let ((checkdoc-autofix-flag 'never)
        (checkdoc-create-error-function
         (lambda (text start &rest _)
           (lint-elisp-report file (line-number-at-pos start) text)
           nil)))
    (checkdoc-current-buffer t)))

(defun lint-elisp-package (file)
  "Run package-lint on FILE, which the current buffer visits."
  (pcase-dolist (`(,line ,_ ,_ ,text) (package-lint-buffer))
    (unless (member text lint-elisp-allowed)
      (lint-elisp-report file line text))))

(defun lint-elisp-batch ()
  "Lint every file, and exit with 1 if any has a problem."
  (add-to-list 'package-directory-list "/usr/share/emacs/site-lisp/elpa-src")
  (package-initialize)
  (unless (require 'package-lint nil t)
    (message "package-lint is missing: apt-get install elpa-package-lint")
    (kill-emacs 1))
  (setq package-lint-main-file (expand-file-name "clients/emacs/gitfiles.el"))
  (dolist (file (mapcan #'file-expand-wildcards '("clients/emacs/*.el" "test/editors/emacs/*.el" "scripts/*.el")))
    (lint-elisp-compile file)
    (with-current-buffer (find-file-noselect file)
      (lint-elisp-checkdoc file)
      (when (string-prefix-p "clients/" file) (lint-elisp-package file))))
  (kill-emacs (if lint-elisp-failed 1 0)))

;;; lint-elisp.el ends here
