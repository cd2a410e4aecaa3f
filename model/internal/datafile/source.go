package datafile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The limits, which docs/data-files.md states.
const (
	// maxWholeBytes bounds a file that is held in memory, and maxTableBytes a table, which is streamed.
	maxWholeBytes  = 512 << 20
	maxTableBytes  = 2 << 30
	maxRows        = 50_000_000
	maxFrequencies = 2_000_000
	maxPlaces      = 1_000_000
	maxPorts       = 64
	maxColumns     = 1024
	// blockBytes is what one core parses at a time, and so the longest line of a table.
	blockBytes = 256 << 10
)

// Load reads a whole data file, up to a limit on its size.
func Load(path string) ([]byte, error) {
	file, size, err := open(path, maxWholeBytes)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return readWhole(path, file, size)
}

// open looks before it opens, because opening a pipe would wait for ever.
func open(path string, limit int64) (*os.File, int64, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, 0, unreadable(path, err)
	case info.IsDir():
		return nil, 0, refuse(path, 0, "this is a folder; name a file in it")
	case !info.Mode().IsRegular():
		return nil, 0, refuse(path, 0, "this is a pipe or a device; save the data to a file and name that")
	case info.Size() > limit:
		return nil, 0, tooLarge(path, limit)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, 0, unreadable(path, err)
	}
	return file, info.Size(), nil
}

func readWhole(name string, r io.Reader, size int64) ([]byte, error) {
	if size > maxWholeBytes {
		return nil, tooLarge(name, maxWholeBytes)
	}
	whole := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	if _, err := whole.ReadFrom(io.LimitReader(r, maxWholeBytes+1)); err != nil {
		return nil, unreadable(name, err)
	}
	if whole.Len() > maxWholeBytes {
		return nil, tooLarge(name, maxWholeBytes)
	}
	return whole.Bytes(), nil
}

func tooLarge(name string, limit int64) error {
	return refuse(name, 0, "the file is larger than the limit of %d MiB; split it by band, or save fewer points", limit>>20)
}

func unreadable(name string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return refuse(name, 0, "there is no such file; check its name and folder")
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return refuse(name, 0, "the file cannot be read: %v", err)
}

// source is a file's content, of which only the start need be in memory.
type source struct {
	name string
	size int64
	head []byte
	// rest is nil if head is everything.
	rest     io.Reader
	encoding string
}

func newSource(name string, r io.Reader, size int64) (source, error) {
	head := make([]byte, min(2*size+1, blockBytes))
	n, err := io.ReadFull(r, head)
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		r = nil
	case err != nil:
		return source{}, unreadable(name, err)
	}
	return source{name: name, size: size, head: head[:n], rest: r}, nil
}

// textSource serves text that is already in memory.
func textSource(name string, text []byte) source {
	s := source{name: name, size: int64(len(text)), head: text}
	if len(text) > blockBytes {
		s.head, s.rest = text[:blockBytes], bytes.NewReader(text[blockBytes:])
	}
	return s
}

// from gives the content from an offset in head to the end.
func (s source) from(offset int) io.Reader {
	if s.rest == nil {
		return bytes.NewReader(s.head[offset:])
	}
	return io.MultiReader(bytes.NewReader(s.head[offset:]), s.rest)
}

func (s source) whole() ([]byte, error) {
	if s.rest == nil {
		return s.head, nil
	}
	return readWhole(s.name, s.from(0), s.size)
}

// asText drops a byte-order mark and converts UTF-16. Numbers are the same in UTF-8 and in every
// code page, so those are left as they are and decode handles their words.
func (s source) asText() (source, error) {
	s.encoding = "UTF-8"
	if order, ok := utf16Order(s.head); ok {
		var err error
		decoder := unicode.UTF16(order, unicode.UseBOM).NewDecoder()
		if s, err = newSource(s.name, transform.NewReader(s.from(0), decoder), s.size); err != nil {
			return s, err
		}
		s.encoding = "UTF-16"
	}
	for bytes.HasPrefix(s.head, byteOrderMark) {
		s.head = s.head[len(byteOrderMark):]
	}
	if !utf8.Valid(s.wholeLines()) {
		s.encoding = "Windows code page"
	}
	switch {
	case bytes.IndexByte(bytes.TrimRight(s.head, "\x00"), 0) >= 0:
		return s, refuse(s.name, 0, "this is a binary file; export the data as Touchstone, CSV or .xlsx")
	case s.rest == nil && len(bytes.Trim(s.head, blanks+"\r\n")) == 0:
		return s, refuse(s.name, 0, "the file is empty; export the data again")
	}
	return s, nil
}

// wholeLines is head without a line that goes on in rest.
func (s source) wholeLines() []byte {
	if s.rest == nil {
		return s.head
	}
	return s.head[:bytes.LastIndexAny(s.head, "\r\n")+1]
}

var byteOrderMark = []byte("\ufeff")

// blanks includes the padding and the end-of-file mark that DOS-based instruments write.
const blanks = " \t\u00a0\ufeff\f\x1a\x00"

func trim(text []byte) []byte { return bytes.Trim(text, blanks) }

func utf16Order(head []byte) (order unicode.Endianness, ok bool) {
	switch {
	case len(head) < 4:
		return order, false
	case head[0] == 0xff && head[1] == 0xfe, head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return unicode.LittleEndian, true
	case head[0] == 0xfe && head[1] == 0xff, head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return unicode.BigEndian, true
	}
	return order, false
}

// decode reads words as UTF-8, or failing that as Windows-1252.
func decode(text []byte) string {
	if utf8.Valid(text) {
		return string(text)
	}
	runes := make([]rune, len(text))
	for i, c := range text {
		runes[i] = charmap.Windows1252.DecodeByte(c)
	}
	return string(runes)
}

// lineEnd finds where the line at text[at] ends and the next begins. LF, CR LF and CR all end a line.
func lineEnd(text []byte, at int) (end, next int) {
	end = at
	for end < len(text) && text[end] != '\n' && text[end] != '\r' {
		end++
	}
	if end+1 < len(text) && text[end] == '\r' && text[end+1] == '\n' {
		return end, end + 2
	}
	return end, min(end+1, len(text))
}

// lines yields each line, trimmed, with its number.
func lines(text []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for at, n := 0, 1; at < len(text); n++ {
			end, next := lineEnd(text, at)
			if !yield(n, trim(text[at:end])) {
				return
			}
			at = next
		}
	}
}

func hasPrefixFold(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && bytes.EqualFold(text[:len(prefix)], []byte(prefix))
}
