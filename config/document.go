package config

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// node is a TOML value that remembers its line.
type node struct {
	kind unstable.Kind
	line int
	text string
	// keys lists a table's fields in the order of the file.
	keys   []string
	fields map[string]*node
	items  []*node
}

func (n *node) set(key string, value *node) *node {
	if n.fields == nil {
		n.fields = map[string]*node{}
	}
	if n.fields[key] == nil {
		n.keys = append(n.keys, key)
	}
	n.fields[key] = value
	return value
}

// table returns the table under key, which it makes if need be. In an array of tables it is the last.
func (n *node) table(key string, line int) *node {
	child := n.fields[key]
	switch {
	case child == nil:
		return n.set(key, &node{kind: unstable.Table, line: line})
	case len(child.items) > 0:
		return child.items[len(child.items)-1]
	}
	return child
}

// at returns the field or the item that key names, or nil.
func (n *node) at(key string) *node {
	index, err := strconv.Atoi(key)
	switch {
	case err != nil:
		return n.fields[key]
	case n.kind == unstable.Table && index == 0:
		return n // a lone table stands for an array of one
	case index >= 0 && index < len(n.items):
		return n.items[index]
	}
	return nil
}

// written returns the value much as the file has it.
func (n *node) written() string {
	switch n.kind {
	case unstable.String:
		return fmt.Sprintf("%.80q", n.text)
	case unstable.Array:
		return "[…]"
	case unstable.Table:
		return "{…}"
	}
	return n.text
}

// document is a parsed file. It places errors, and keeps the first that validation finds.
type document struct {
	file string
	root *node
	err  error
}

// find returns the node of a dotted key, or else the deepest one on the way to it.
func (d *document) find(key string) (n *node, found bool) {
	n = d.root
	for part := range strings.SplitSeq(key, ".") {
		next := n.at(part)
		if next == nil {
			return n, false
		}
		n = next
	}
	return n, true
}

func (d *document) has(key string) bool {
	_, found := d.find(key)
	return found
}

func (d *document) errorf(key, format string, args ...any) error {
	n, _ := d.find(key)
	return &Error{File: d.file, Line: n.line, Key: key, Problem: fmt.Sprintf(format, args...)}
}

// require records a fault at key unless ok holds.
func (d *document) require(ok bool, key, format string, args ...any) {
	if !ok && d.err == nil {
		d.err = d.errorf(key, format, args...)
	}
}

func parseDocument(file string, text []byte) (*document, error) {
	text, err := plainText(file, text)
	if err != nil {
		return nil, err
	}
	if err := toml.Unmarshal(text, &struct{}{}); err != nil {
		return nil, syntaxError(file, text, err)
	}
	b := builder{}
	for offset, c := range text {
		if c == '\n' {
			b.lineEnds = append(b.lineEnds, offset)
		}
	}
	root := &node{kind: unstable.Table}
	current := root
	var parser unstable.Parser
	parser.Reset(text)
	for parser.NextExpression() {
		expression := parser.Expression()
		switch expression.Kind {
		case unstable.KeyValue:
			b.assign(current, expression)
		case unstable.Table:
			parent, key, line := b.walk(root, expression)
			current = parent.table(key, line)
		case unstable.ArrayTable:
			parent, key, line := b.walk(root, expression)
			array := parent.fields[key]
			if array == nil {
				array = parent.set(key, &node{kind: unstable.Array, line: line})
			}
			current = &node{kind: unstable.Table, line: line}
			array.items = append(array.items, current)
		}
	}
	if err := parser.Error(); err != nil {
		return nil, syntaxError(file, text, err)
	}
	if b.repeated != nil {
		b.repeated.File = file
		return nil, b.repeated
	}
	return &document{file: file, root: root}, nil
}

type builder struct {
	lineEnds []int
	repeated *Error
}

// walk follows an expression's dotted key to the table that holds its last part.
func (b *builder) walk(from *node, expression *unstable.Node) (parent *node, key string, line int) {
	parent = from
	for parts := expression.Key(); parts.Next(); {
		key = string(parts.Node().Data)
		line, _ = slices.BinarySearch(b.lineEnds, int(parts.Node().Raw.Offset))
		line++
		if !parts.IsLast() {
			parent = parent.table(key, line)
		}
	}
	return parent, key, line
}

func (b *builder) assign(table *node, expression *unstable.Node) {
	parent, key, line := b.walk(table, expression)
	if first := parent.fields[key]; first != nil && b.repeated == nil {
		b.repeated = &Error{Line: line, Problem: fmt.Sprintf("%q is already set on line %d; keep one of the two", key, first.line)}
	}
	parent.set(key, b.value(expression.Value(), line))
}

func (b *builder) value(from *unstable.Node, line int) *node {
	n := &node{kind: from.Kind, line: line}
	switch from.Kind {
	case unstable.Array:
		for items := from.Children(); items.Next(); {
			n.items = append(n.items, b.value(items.Node(), line))
		}
	case unstable.InlineTable:
		n.kind = unstable.Table
		for fields := from.Children(); fields.Next(); {
			b.assign(n, fields.Node())
		}
	default:
		n.text = string(from.Data)
	}
	return n
}

var unquotedValue = lazyPattern(`^\s*([\w.-]+)\s*=\s*([^\s"'\[{#][^#"]{0,60}?)\s*(?:#.*)?$`)

// syntaxError adds the way out from the slips that people make most.
func syntaxError(file string, text []byte, err error) error {
	fault := &Error{File: file, Problem: strings.TrimPrefix(err.Error(), "toml: ")}
	var placed *toml.DecodeError
	var line string
	if errors.As(err, &placed) {
		fault.Line, _ = placed.Position()
		if lines := bytes.Split(text, []byte("\n")); fault.Line >= 1 && fault.Line <= len(lines) {
			line = string(lines[fault.Line-1])
		}
	}
	unquoted := unquotedValue().FindStringSubmatch(line)
	switch {
	case strings.Contains(fault.Problem, "already"):
		fault.Problem += "; keep one of the two"
	case strings.ContainsAny(line, "“”„‘’"):
		fault.Problem = `curly quotes do not enclose text in TOML; type straight ones (")`
	case strings.ContainsRune(line, '\u00A0'):
		fault.Problem = "the line holds a no-break space; type its spaces again"
	case strings.Contains(line, `\`):
		fault.Problem = `a backslash starts an escape in double quotes; write / or use single quotes ('data\a.s2p')`
	case unquoted != nil:
		fault.Problem = fmt.Sprintf("text and values with a unit need quotes; write %s = %q", unquoted[1], unquoted[2])
	default:
		fault.Problem = fmt.Sprintf(`not valid TOML (%s); each line is key = "value", a [section] or a # comment`, fault.Problem)
	}
	return fault
}

// Override replaces one key of a job.
type Override struct {
	// Key is dotted, such as "extrapolation.order" or "antenna.2.serial".
	Key string
	// Value is written as in the file. If it is empty, the file's own value stays.
	Value string
}

func (d *document) override(o Override) error {
	if o.Value == "" {
		return nil
	}
	parsed, err := parseDocument(d.file, []byte("v = "+o.Value))
	if err != nil {
		return &Error{File: d.file, Key: o.Key, Problem: fmt.Sprintf("%q is not a value for %s; write it as a job would", o.Value, o.Key)}
	}
	parts := strings.Split(o.Key, ".")
	parent := d.root
	for _, part := range parts[:len(parts)-1] {
		next := parent.at(part)
		if next == nil {
			next = parent.table(part, 0)
		}
		parent = next
	}
	parent.set(parts[len(parts)-1], parsed.root.fields["v"]).line = 0
	return nil
}
