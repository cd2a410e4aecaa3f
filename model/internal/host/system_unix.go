//go:build unix

package host

import (
	"io/fs"
	"os"
	"syscall"
)

func private(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && int(stat.Uid) == os.Getuid() && info.Mode().Perm()&0o077 == 0
}

// apart gives a process a session of its own, which no terminal can hang up or interrupt.
func apart() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }
