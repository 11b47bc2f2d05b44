;;; gitfiles-server.el --- The connection to the gitfiles server  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT

;;; Commentary:

;; Starts one server for all repositories, and carries requests to it.

;;; Code:

(require 'cl-lib)
(require 'jsonrpc)
(require 'subr-x)

(defgroup gitfiles nil
  "Read the files in a repository's .git folder."
  :group 'tools)

(defcustom gitfiles-server-command nil
  "The program and arguments that start the server.
If nil, run the server that came with this file, or else the
gitfiles program on the variable `exec-path'."
  :type '(choice (const :tag "Automatic" nil) (repeat string))
  :risky t)

(defconst gitfiles--bundle
  (expand-file-name "../../dist/gitfiles.cjs"
                    (file-name-directory (file-truename (or load-file-name buffer-file-name))))
  "Where the npm package has the server.")

(defconst gitfiles--capabilities
  '( :workspace ( :textDocumentContent (:dynamicRegistration :json-false)
                  :codeLens (:refreshSupport t))
     :textDocument ( :hover (:contentFormat ["plaintext"])
                     :publishDiagnostics (:relatedInformation :json-false))
     :window (:workDoneProgress t)))

(defclass gitfiles--connection (jsonrpc-process-connection) ()
  :documentation "A connection that tells the ids of its requests.")

(defvar gitfiles--server nil "The connection, while the server is ready.")
(defvar gitfiles--failure nil "Why there is no server.  Only a command tries again.")
(defvar gitfiles--starting nil "Non-nil while waiting for the server to start.")
(defvar gitfiles--started-hook nil "Run when a server has started.")
(defvar gitfiles--token-types nil "The server's names for semantic tokens.")
(defvar gitfiles--last-id nil "The id of the latest request.")

(cl-defmethod jsonrpc-connection-send :after ((_ gitfiles--connection) &key id method params &allow-other-keys)
  "Note the ID of a request, which has METHOD and PARAMS, for cancelling."
  (when (and id method params) (setq gitfiles--last-id id)))

;;;; Messages from the server

(cl-defgeneric gitfiles--handle (_method _params)
  "Act on a notification or a request from the server."
  nil)

(defun gitfiles--dispatch (_connection method params)
  "Handle METHOD with PARAMS outside the process filter, and answer null."
  (run-at-time 0 nil #'gitfiles--handle method params)
  nil)

(defun gitfiles--log-buffer ()
  "Return the buffer that has the server's log."
  (or (get-buffer "*gitfiles log*")
      (with-current-buffer (get-buffer-create "*gitfiles log*")
        (special-mode)
        (buffer-disable-undo)
        (setq-local window-point-insertion-type t)
        (current-buffer))))

(cl-defmethod gitfiles--handle ((_ (eql 'window/logMessage)) params)
  "Add the message in PARAMS to the log, unless it repeats the last."
  (with-current-buffer (gitfiles--log-buffer)
    (let ((inhibit-read-only t)
          (line (concat (plist-get params :message) "\n")))
      (goto-char (point-max))
      (unless (equal line (buffer-substring (line-beginning-position 0) (point)))
        (insert line)))))

(cl-defmethod gitfiles--handle ((_ (eql 'window/showMessage)) params)
  "Show the message in PARAMS."
  (message "%s" (plist-get params :message)))

(cl-defmethod gitfiles--handle ((_ (eql '$/progress)) params)
  "Show the progress in PARAMS in the echo area."
  (cl-destructuring-bind (&key kind message percentage &allow-other-keys) (plist-get params :value)
    (let ((message-log-max nil))
      (cond ((active-minibuffer-window))
            ((not (equal kind "end"))
             (message "gitfiles: %s...%s" (or message "Working") (if percentage (format "%d%%" percentage) "")))
            ((string-match-p "\\`gitfiles: .*\\.\\.\\.[0-9%]*\\'" (or (current-message) ""))
             (message nil))))))

;;;; Starting and stopping

(defun gitfiles--command ()
  "Return the server's command line, or nil if there is none."
  (cond (gitfiles-server-command
         (and (executable-find (car gitfiles-server-command)) gitfiles-server-command))
        ((and (file-exists-p gitfiles--bundle) (executable-find "node"))
         (list "node" gitfiles--bundle "--stdio"))
        ((executable-find "gitfiles") '("gitfiles" "--stdio"))))

(defun gitfiles--on-shutdown (connection)
  "Say what to do if CONNECTION ended without being asked to."
  (when (eq connection gitfiles--server)
    (setq gitfiles--server nil
          gitfiles--failure "The gitfiles server has stopped.  M-x gitfiles-restart starts it again")
    (message "%s" gitfiles--failure)))

(defun gitfiles--connect (command)
  "Run COMMAND and return a connection to it."
  (apply #'make-instance 'gitfiles--connection
         :name "gitfiles"
         :process (lambda ()
                    (make-process :name "gitfiles" :command command :noquery t
                                  :connection-type 'pipe :coding 'utf-8-emacs-unix
                                  :stderr (get-buffer-create "*gitfiles stderr*")))
         :request-dispatcher #'gitfiles--dispatch
         :notification-dispatcher #'gitfiles--dispatch
         :on-shutdown #'gitfiles--on-shutdown
         ;; Views are too large to log.  Emacs 30 renamed the setting.
         (if (slot-exists-p 'jsonrpc-connection '-events-buffer-config)
             '(:events-buffer-config (:size 0))
           '(:events-buffer-scrollback-size 0))))

(defun gitfiles--start ()
  "Start the server, or set `gitfiles--failure'."
  (let* ((default-directory temporary-file-directory)
         (gitfiles--starting t)
         (command (gitfiles--command))
         connection)
    (setq gitfiles--failure nil)
    (unwind-protect
        (condition-case failure
            (if (not command)
                (setq gitfiles--failure
                      (format "Cannot find %s.  Install it, or set gitfiles-server-command; then M-x gitfiles-restart"
                              (or (car gitfiles-server-command)
                                  (if (file-exists-p gitfiles--bundle) "node" "gitfiles"))))
              (setq connection (gitfiles--connect command))
              (let ((result (gitfiles--wait connection :initialize
                                            `( :processId nil :rootUri nil :clientInfo (:name "gitfiles.el")
                                               :capabilities ,gitfiles--capabilities)
                                            30)))
                (setq gitfiles--token-types
                      (cl-reduce #'plist-get '(:capabilities :semanticTokensProvider :legend :tokenTypes)
                                 :initial-value result)))
              (jsonrpc-notify connection :initialized (make-hash-table))
              (setq gitfiles--server connection)
              (run-at-time 0 nil #'run-hooks 'gitfiles--started-hook))
          (error (setq gitfiles--failure
                       (format "The gitfiles server did not start (%s).  Try \"%s\" in a shell; then M-x gitfiles-restart"
                               (error-message-string failure) (string-join command " ")))))
      (when (and connection (not gitfiles--server))
        (gitfiles--disconnect connection)))))

(defun gitfiles--disconnect (connection)
  "End CONNECTION and its process."
  (let ((warning-minimum-log-level :error)
        (inhibit-message t))
    (jsonrpc-shutdown connection t)))

(defun gitfiles--available-p ()
  "Return non-nil if there is a server.  Start one, unless that has failed before."
  (unless (or gitfiles--server gitfiles--failure gitfiles--starting)
    (gitfiles--start)
    (when gitfiles--failure (message "%s" gitfiles--failure)))
  gitfiles--server)

(defun gitfiles--ensure ()
  "Return the connection.  Start the server if need be, or say why not."
  (unless gitfiles--server (gitfiles--start))
  (or gitfiles--server (user-error "%s" gitfiles--failure)))

;;;###autoload
(defun gitfiles-restart ()
  "Start the server afresh."
  (interactive)
  (when-let* ((connection gitfiles--server))
    (setq gitfiles--server nil)
    (gitfiles--disconnect connection))
  (gitfiles--ensure)
  (message "The gitfiles server is running"))

;;;; Requests

(defun gitfiles--wait (connection method params timeout)
  "Ask CONNECTION for METHOD with PARAMS, and return the result.
Quitting cancels the request, as do TIMEOUT seconds if non-nil."
  (let ((deadline (and timeout (+ (float-time) timeout)))
        done result failure id)
    (jsonrpc-async-request connection method params :timeout nil
                           :success-fn (lambda (value) (setq result value done t))
                           :error-fn (lambda (value) (setq failure value done t)))
    (setq id gitfiles--last-id)
    (unwind-protect
        (while (not done)
          (when (and deadline (> (float-time) deadline))
            (user-error "The gitfiles server does not answer"))
          (accept-process-output nil 0.01))
      (when (and (not done) (jsonrpc-running-p connection))
        (jsonrpc-notify connection :$/cancelRequest (list :id id))))
    (when failure
      (user-error "%s" (or gitfiles--failure (plist-get failure :message))))
    result))

(defun gitfiles--request (method params &optional timeout)
  "Return the server's result for METHOD with PARAMS.
Wait for TIMEOUT seconds, or by default until the user quits."
  (gitfiles--wait (gitfiles--ensure) method params timeout))

(defun gitfiles--request-async (method params on-result &optional on-error any-text)
  "Send METHOD with PARAMS if there is a server, and return at once.
Call ON-RESULT with the result, or ON-ERROR with a message, in the
current buffer, unless its text has changed by then and ANY-TEXT
is nil."
  (when-let* ((connection gitfiles--server))
    (let* ((buffer (current-buffer))
           (tick (buffer-chars-modified-tick))
           (call (lambda (function value)
                   (when (and function (buffer-live-p buffer) (eq connection gitfiles--server)
                              (or any-text (= tick (buffer-chars-modified-tick buffer))))
                     (with-current-buffer buffer (funcall function value))))))
      (jsonrpc-async-request
       connection method params :timeout nil
       :success-fn (lambda (result) (run-at-time 0 nil call on-result result))
       :error-fn (lambda (failure) (run-at-time 0 nil call on-error (plist-get failure :message)))))))

(defun gitfiles--notify (method params)
  "Send the notification METHOD with PARAMS if there is a server."
  (when (and gitfiles--server (jsonrpc-running-p gitfiles--server))
    (jsonrpc-notify gitfiles--server method params)))

(provide 'gitfiles-server)
;;; gitfiles-server.el ends here
