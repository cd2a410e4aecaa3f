package host

import (
	"io/fs"
	"syscall"
)

// private relies on the folder lying in the user's own temporary folder.
func private(fs.FileInfo) bool { return true }

// apart starts a process without a console, so that closing ours does not end it.
func apart() *syscall.SysProcAttr {
	const detachedProcess = 0x00000008
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP | detachedProcess}
}
