package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// maxFileBytes leaves room for tens of thousands of [[data]] entries.
const maxFileBytes = 4 << 20

// ReadFile returns the text of a job, bench, kit or lab file as UTF-8 with plain line
// ends, however an editor saved it.
func ReadFile(path string) ([]byte, error) {
	refuse := func(format string, args ...any) ([]byte, error) {
		return nil, &Error{File: path, Problem: fmt.Sprintf(format, args...)}
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return refuse("no such file; check the path")
	case err == nil && info.IsDir():
		return refuse("is a folder; name a .toml file in it")
	}
	file, err := os.Open(path)
	if err != nil {
		return refuse("cannot be opened: %v", errors.Unwrap(err))
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	switch {
	case err != nil:
		return refuse("cannot be read: %v", errors.Unwrap(err))
	case len(data) > maxFileBytes:
		return refuse("is larger than %d MB, the limit for a job or a bench file; name data files in [[data]] entries", maxFileBytes>>20)
	}
	return plainText(path, data)
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

func plainText(file string, data []byte) ([]byte, error) {
	var from encoding.Encoding
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), len(data) > 1 && data[0] != 0 && data[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), len(data) > 1 && data[0] == 0 && data[1] != 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		if err := refuseMixed(file, data); err != nil {
			return nil, err
		}
		from = charmap.Windows1252
	}
	if from != nil {
		if decoded, err := from.NewDecoder().Bytes(data); err == nil {
			data = decoded
		}
	}
	// Old Windows editors end a file with Ctrl-Z.
	text := strings.TrimSuffix(strings.TrimPrefix(string(data), "\uFEFF"), "\x1a")
	return []byte(lineEnds.Replace(text)), nil
}

// refuseMixed finds a stray byte in what is otherwise UTF-8. Read as Windows-1252, every accent there would be garbled.
func refuseMixed(file string, data []byte) error {
	stray, hasUTF8 := -1, false
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 && stray < 0 {
			stray = at
		}
		at, hasUTF8 = at+size, hasUTF8 || size > 1
	}
	if !hasUTF8 || stray < 0 {
		return nil
	}
	return &Error{
		File: file, Line: 1 + strings.Count(lineEnds.Replace(string(data[:stray])), "\n"),
		Problem: fmt.Sprintf("the byte 0x%02X is not UTF-8, though other letters of the file are; type that character again, and save the file as UTF-8", data[stray]),
	}
}

// lazyPattern compiles on first use, so that a pattern which few commands need does not delay every start.
func lazyPattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
