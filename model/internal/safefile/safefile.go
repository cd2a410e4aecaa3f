// Package safefile writes small files whole or not at all.
package safefile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Create writes a new file. If the name is taken, its error is fs.ErrExist.
func Create(path string, content []byte) error {
	return write(path, content, nil, func(draft string) error {
		err := os.Link(draft, path)
		if err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// Memory cards have no hard links: claim the name, then move in.
		claim, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		return errors.Join(claim.Close(), os.Rename(draft, path))
	})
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
	draft := filepath.Join(filepath.Dir(path), ".antcal-"+rand.Text()+".tmp")
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("%s cannot be written: %w", path, errors.Unwrap(err))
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
		return fmt.Errorf("%s cannot be written: %w", path, err)
	}
	return nil
}
