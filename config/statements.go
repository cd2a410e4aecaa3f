package config

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// statement is a header or a key with its value, and where it stands in a file's text.
type statement struct {
	// path is dotted, with an index after each array of tables. A key's table is the path of its header.
	path, table string
	kind        unstable.Kind
	// start and end enclose its whole lines. A key's value lies between valueStart and valueEnd.
	start, valueStart, valueEnd, end int
	// inner are the comments inside a value of several lines, and remark is the one after it.
	inner  []string
	remark string
}

func (s statement) isKey() bool { return s.kind == unstable.KeyValue }

// statements lists those of a text that has been parsed without a fault.
func statements(text []byte) (all []statement) {
	var parser unstable.Parser
	parser.Reset(text)
	table, entries := "", map[string]int{}
	for parser.NextExpression() {
		expression := parser.Expression()
		s, keyEnd := statement{kind: expression.Kind}, 0
		if s.isKey() {
			s.path, s.table = table, table
		}
		for parts := expression.Key(); parts.Next(); {
			raw := parts.Node().Raw
			s.path, s.start, keyEnd = join(s.path, string(parts.Node().Data)), int(raw.Offset), int(raw.Offset+raw.Length)
		}
		for s.start > 0 && text[s.start-1] != '\n' {
			s.start--
		}
		if s.kind == unstable.ArrayTable {
			entries[s.path]++
			s.path = indexed(s.path, entries[s.path]-1)
		}
		if !s.isKey() {
			table = s.path
		}
		s.scan(text, keyEnd)
		all = append(all, s)
	}
	return all
}

// token matches a string, a comment or any one character.
var token = lazyPattern(`^(?s:"""(?:\\.|[^\\])*?"{3,5}|'''.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*|.)`)

// scan finds the value and the end of a statement whose key ends at the given offset.
func (s *statement) scan(text []byte, at int) {
	for depth := 0; at < len(text); {
		length := 1
		if c := text[at]; c == '"' || c == '\'' || c == '#' {
			length = len(token().Find(text[at:]))
		}
		switch c := text[at]; {
		case c == '\n' && depth <= 0:
			s.end = at + 1
			return
		case c == '#' && depth > 0:
			s.inner = append(s.inner, string(text[at:at+length]))
		case c == '#':
			s.remark = string(text[at : at+length])
		case c == ' ' || c == '\t' || c == '\n' || c == '=' && s.valueStart == 0:
		default:
			if s.valueStart == 0 {
				s.valueStart = at
			}
			s.valueEnd = at + length
			depth += strings.Count("[{", string(c)) - strings.Count("]}", string(c))
		}
		at += length
	}
	s.end = len(text)
}

// parts splits a dotted key.
func parts(key string) []string {
	return strings.FieldsFunc(key, func(r rune) bool { return r == '.' })
}

// below returns the rest of a key that lies at or under a path. A lone table counts as entry 0 of an array.
func below(key, path string) (rest []string, ok bool) {
	rest, wanted := parts(key), parts(path)
	for i, part := range wanted {
		_, notIndex := strconv.Atoi(part)
		if len(rest) > 0 && rest[0] == "0" && notIndex != nil && i > 0 {
			rest = rest[1:]
		}
		if len(rest) == 0 || rest[0] != part {
			return nil, false
		}
		rest = rest[1:]
	}
	return rest, true
}

// inTable is below for the path of a table, which may stand for the first of an array and for no other.
func inTable(key, table string) (rest []string, ok bool) {
	rest, ok = below(key, table)
	if ok && len(rest) > 0 {
		if index, err := strconv.Atoi(rest[0]); err == nil {
			return rest[1:], index == 0
		}
	}
	return rest, ok
}

// quoted writes a TOML string.
func quoted(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out.WriteString(`\` + string(r))
		case r < ' ' || r == 0x7f:
			fmt.Fprintf(&out, `\u%04X`, r)
		default:
			out.WriteRune(r)
		}
	}
	return `"` + out.String() + `"`
}

var bareKey = lazyPattern(`^[\w-]+$`)

// toml writes a value on one line.
func (n *node) toml() string {
	var items []string
	switch n.kind {
	case unstable.String:
		return quoted(n.text)
	case unstable.Array:
		for _, item := range n.items {
			items = append(items, item.toml())
		}
		return "[" + strings.Join(items, ", ") + "]"
	case unstable.Table:
		for _, key := range n.keys {
			value := n.fields[key].toml()
			if !bareKey().MatchString(key) {
				key = quoted(key)
			}
			items = append(items, key+" = "+value)
		}
		return "{" + strings.Join(items, ", ") + "}"
	}
	return n.text
}

// put sets the value at a path inside an inline table or array. Nil removes it.
func (n *node) put(path []string, value *node) {
	key, child := path[0], n.at(path[0])
	index, notIndex := strconv.Atoi(key)
	switch {
	case len(path) > 1 && child != nil:
		child.put(path[1:], value)
	case len(path) > 1 && value != nil:
		child = &node{kind: unstable.Table}
		child.put(path[1:], value)
		n.put(path[:1], child)
	case len(path) > 1 || child == nil && value == nil:
	case notIndex != nil && value != nil:
		n.set(key, value)
	case notIndex != nil:
		delete(n.fields, key)
		n.keys = slices.DeleteFunc(n.keys, func(k string) bool { return k == key })
	case n.kind == unstable.Table:
		first := *n
		*n = node{kind: unstable.Array, items: []*node{&first}}
		n.put(path, value)
	case value == nil:
		n.items = slices.Delete(n.items, index, index+1)
	case child == nil:
		n.items = append(n.items, value)
	default:
		n.items[index] = value
	}
}
