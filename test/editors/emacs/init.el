;;; init.el --- Settings for an Emacs under test  -*- lexical-binding: t -*-

;;; Commentary:

;; Nothing here is needed by gitfiles.

;;; Code:

;; Compiling Emacs's own libraries in the background would slow every test.
(dolist (variable '(native-comp-deferred-compilation native-comp-jit-compilation
                    comp-enable-subr-trampolines native-comp-enable-subr-trampolines))
  (set variable nil))

(setq inhibit-startup-screen t
      make-backup-files nil
      auto-save-default nil
      create-lockfiles nil
      suggest-key-bindings nil
      eldoc-idle-delay 0.05
      max-mini-window-height 0.5
      vc-handled-backends nil)

(menu-bar-mode -1)
(xterm-mouse-mode)

;;; init.el ends here
