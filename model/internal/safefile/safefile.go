// Package safefile writes small files whole or not at all, and knows where the user's are kept.
package safefile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// Create writes a new file. If the name is taken, its error is fs.ErrExist.
func Create(path string, content []byte) error {
	return write(path, content, nil, func(draft string) error { return Publish(draft, path) })
}

// Draft returns a hidden, unused name beside path.
func Draft(path string) string {
	return filepath.Join(filepath.Dir(path), ".antcal-"+rand.Text()+".tmp")
}

// Publish gives a finished draft its name, unless that is taken. The caller removes the draft.
func Publish(draft, path string) error {
	err := os.Link(draft, path)
	if err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	// Memory cards have no hard links: claim the name, then move in.
	if err := Claim(path); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

// Claim makes an empty file, unless the name is taken.
func Claim(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	return file.Close()
}

// Unwritable words a failure to write path, without the names of drafts, which the user never sees.
func Unwritable(path string, err error) error {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		err = errno
	}
	return fmt.Errorf("%s cannot be written: %w; check the folder, its permissions and the free space", path, err)
}

// Replace writes a file that may exist. It keeps the file's permissions, and follows a symbolic link.
func Replace(path string, content []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && (!old.Mode().IsRegular() || old.Mode().Perm()&0o200 == 0) {
		return fmt.Errorf("%s is read-only or not a plain file, and is left as it is; use another name", path)
	}
	return write(path, content, old, func(draft string) error { return os.Rename(draft, path) })
}

func write(path string, content []byte, like fs.FileInfo, publish func(draft string) error) error {
	draft := Draft(path)
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return Unwritable(path, err)
	}
	defer os.Remove(draft)
	if like != nil {
		_ = file.Chmod(like.Mode().Perm()) // not every file system has permissions
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = publish(draft)
	}
	if err != nil {
		return Unwritable(path, err)
	}
	return nil
}

// DataFolder returns the place of one of antcal's folders among the user's data. It need not exist yet.
func DataFolder(name string) (string, error) {
	base := os.Getenv("XDG_DATA_HOME")
	var err error
	switch {
	case filepath.IsAbs(base):
	case runtime.GOOS == "windows" || runtime.GOOS == "darwin":
		base, err = os.UserConfigDir()
	default:
		base, err = os.UserHomeDir()
		base = filepath.Join(base, ".local", "share")
	}
	if err != nil {
		return "", fmt.Errorf("there is no folder for %s: %w; set XDG_DATA_HOME", name, err)
	}
	return filepath.Join(base, "antcal", name), nil
}

// SettingsFolders lists where a bench or a lab profile needs no naming, in the order of precedence.
func SettingsFolders(dir string) []string {
	folders := []string{dir, "."}
	if home, err := os.UserConfigDir(); err == nil {
		folders = append(folders, filepath.Join(home, "antcal"))
	}
	return folders
}
