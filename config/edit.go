package config

import (
	"bytes"
	"encoding"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// Draft is the text of a job while it is edited. It is always valid TOML, though
// not always a valid job. An edit returns a new draft, in which the comments and
// all other keys stand as they did. It serves the antcal command's form.
type Draft struct {
	text       []byte
	document   *document
	statements []statement
}

// NewDraft reads a job's text for editing. The name is for messages.
func NewDraft(name string, text []byte) (Draft, error) {
	text, err := plainText(name, text)
	if err != nil {
		return Draft{}, err
	}
	if len(text) > 0 && !bytes.HasSuffix(text, []byte("\n")) {
		text = append(text, '\n')
	}
	document, err := parseDocument(name, text)
	if err != nil {
		return Draft{}, err
	}
	return Draft{text, document, statements(text)}, nil
}

// Text returns the job as a file holds it.
func (d Draft) Text() []byte { return d.text }

func (d Draft) splice(start, end int, with string) (Draft, error) {
	edited, err := NewDraft(d.document.file, slices.Concat(d.text[:start], []byte(with), d.text[end:]))
	if err != nil {
		return d, &Error{File: d.document.file, Problem: "this part of the file is written in a way that the form cannot change; use a text editor"}
	}
	return edited, nil
}

// Set gives a dotted key a value as a user types it: without quotes, and a list's
// items with commas between them. Empty text removes the key, or a whole section.
func (d Draft) Set(key, typed string) (Draft, error) {
	if typed = strings.TrimSpace(typed); typed == "" {
		return d.remove(key)
	}
	return d.set(key, typedValue(typeAt(key), typed))
}

// holder returns the statement within whose value a key lies, and the key's path from there.
func (d Draft) holder(key string) (s statement, rest []string, found bool) {
	for _, s := range d.statements {
		if rest, ok := below(key, s.path); ok && s.isKey() {
			return s, rest, true
		}
	}
	return statement{}, nil, false
}

// rewrite changes a value, or a part of it. Comments from inside it move above it.
func (d Draft) rewrite(s statement, rest []string, value *node) (Draft, error) {
	if len(rest) > 0 {
		own, err := parseDocument(d.document.file, slices.Concat([]byte("v = "), d.text[s.valueStart:s.valueEnd]))
		if err != nil {
			return d, err
		}
		whole := own.root.fields["v"]
		whole.put(rest, value)
		value = whole
	}
	return d.splice(s.start, s.valueEnd, asLines(s.inner)+string(d.text[s.start:s.valueStart])+value.toml())
}

func asLines(comments []string) (text string) {
	for _, comment := range comments {
		if comment != "" {
			text += comment + "\n"
		}
	}
	return text
}

func (d Draft) set(key string, value *node) (Draft, error) {
	if s, rest, found := d.holder(key); found {
		return d.rewrite(s, rest, value)
	}
	path := parts(key)
	section, name := strings.Join(path[:len(path)-1], "."), path[len(path)-1]
	// The key goes after the last of its section, be that a header, a key under it, or a dotted key elsewhere.
	for _, s := range slices.Backward(d.statements) {
		table, owner := s.path, s.path
		if s.isKey() {
			table, owner = s.table, s.path[:max(strings.LastIndex(s.path, "."), 0)]
		}
		if rest, ok := inTable(section, owner); ok && len(rest) == 0 || section == "" && s.isKey() && s.table == "" {
			rest, _ = inTable(key, table)
			return d.splice(s.end, s.end, strings.Join(rest, ".")+" = "+value.toml()+"\n")
		}
	}
	if section == "" {
		return d.splice(0, 0, name+" = "+value.toml()+"\n")
	}
	added, err := d.Add(path[0])
	if err != nil || !added.document.has(section) {
		return d, &Error{File: d.document.file, Key: key, Problem: "the job has no such section; add it first"}
	}
	return added.set(key, value)
}

func (d Draft) remove(key string) (Draft, error) {
	if s, rest, found := d.holder(key); found && len(rest) > 0 {
		return d.rewrite(s, rest, nil)
	}
	text := slices.Clone(d.text)
	lone, isFirst := strings.CutSuffix(key, ".0")
	if n, _ := d.document.find(lone); isFirst && n.kind == unstable.Table {
		key = lone
	}
	for _, s := range slices.Backward(d.statements) {
		_, inside := below(s.path, key)
		if rest, same := below(key, s.path); inside || same && s.isKey() && len(rest) == 0 {
			text = slices.Replace(text, s.start, s.end, []byte(asLines(append(slices.Clone(s.inner), s.remark)))...)
		}
	}
	return d.splice(0, len(d.text), string(text))
}

// Add appends an empty section, or a further entry of one that can be repeated.
func (d Draft) Add(section string) (Draft, error) {
	t := typeAt(section)
	present, found := d.document.find(section)
	switch repeated := t != nil && t.Kind() == reflect.Slice; {
	case !repeated && found:
		return d, nil
	case !repeated:
		return d.splice(len(d.text), len(d.text), "\n["+section+"]\n")
	}
	if s, _, inline := d.holder(section); inline {
		return d.rewrite(s, []string{strconv.Itoa(max(len(present.items), 1))}, &node{kind: unstable.Table})
	}
	at := len(d.text)
	for _, s := range d.statements {
		if s.kind == unstable.Table && s.path == section {
			array, err := d.splice(s.start, s.valueEnd, "[["+section+"]]")
			if err != nil {
				return d, err
			}
			return array.Add(section)
		}
		if _, ok := below(s.path, section); ok {
			at = s.end
		}
	}
	return d.splice(at, at, "\n[["+section+"]]\n")
}

// RenameAntenna changes an antenna's name wherever the job uses it.
func (d Draft) RenameAntenna(from, to string) (_ Draft, err error) {
	for _, f := range d.Fields() {
		n, found := d.document.find(f.Key)
		if !found || !slices.Contains([]string{"antenna", "antennas", "tx", "rx", "source"}, f.Name) && (f.Name != "name" || f.Section != "antenna") {
			continue
		}
		if strings.TrimSpace(n.text) == from {
			d, err = d.set(f.Key, &node{kind: unstable.String, text: to})
		}
		for i, item := range n.items {
			if strings.TrimSpace(item.text) == from && err == nil {
				d, err = d.set(indexed(f.Key, i), &node{kind: unstable.String, text: to})
			}
		}
		if err != nil {
			break
		}
	}
	return d, err
}

// typeAt returns the type that a dotted key of a job is read into, or nil.
func typeAt(key string) reflect.Type {
	t := reflect.TypeFor[Job]()
	for _, part := range parts(key) {
		if t.Kind() == reflect.Slice {
			t = t.Elem()
			continue
		}
		if t.Kind() != reflect.Struct {
			return nil
		}
		fields, keys := keyedFields(t)
		at := slices.Index(keys, part)
		if at < 0 {
			return nil
		}
		t = pointee(fields[at].Type)
	}
	return t
}

func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

func readsText(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

var (
	bareValue = lazyPattern(`^(true|false|-?(0|[1-9]\d{0,14})(\.\d+)?)$`)
	// betweenItems leaves the decimal comma of "1,5 m" alone.
	betweenItems = lazyPattern(`;|,\s|,$`)
)

func typedValue(t reflect.Type, typed string) *node {
	switch {
	case t == nil || t.Kind() == reflect.String || readsText(t):
	case t.Kind() == reflect.Slice:
		if !readsText(t.Elem()) {
			typed = strings.ReplaceAll(typed, ",", ";")
		}
		list := &node{kind: unstable.Array}
		for _, item := range betweenItems().Split(typed, -1) {
			if item = strings.TrimSpace(item); item != "" {
				list.items = append(list.items, typedValue(t.Elem(), item))
			}
		}
		return list
	case bareValue().MatchString(typed):
		return &node{kind: unstable.Float, text: typed}
	}
	return &node{kind: unstable.String, text: typed}
}

// PutAntenna describes an antenna in an entry such as "antenna.1". If the job gives that
// entry a table, as its reference or as what a check is judged by, the antenna's certificate takes its place.
func (d Draft) PutAntenna(entry string, a Antenna, certificate string) (_ Draft, err error) {
	stated := func(key string) string {
		if n, found := d.document.find(key); found {
			return strings.TrimSpace(n.text)
		}
		return ""
	}
	set := func(key, value string) {
		if err == nil && stated(key) != value {
			d, err = d.Set(key, value)
		}
	}
	old := stated(entry + ".name")
	taken := func(name string) bool {
		return slices.ContainsFunc(d.Fields(), func(f Field) bool {
			return f.Section == "antenna" && f.Name == "name" && f.Entry != entry && f.Value == name
		})
	}
	name := a.Name
	for n := 2; taken(name); n++ {
		name = a.Name + "-" + strconv.Itoa(n)
	}
	if old != "" && !taken(old) {
		d, err = d.RenameAntenna(old, name)
	}
	size := ""
	if a.Size > 0 {
		size = a.Size.String()
	}
	for _, field := range [][2]string{{"name", name}, {"kind", a.Kind}, {"maker", a.Maker}, {"model", a.Model}, {"serial", a.Serial}, {"size", size}} {
		set(entry+"."+field[0], field[1])
	}
	// The table of the antenna before must never stay on as this one's.
	switch isReference := stated("reference.antenna") == name; {
	case err != nil:
	case isReference && stated("reference.file") != "":
		return d.PutTable("reference.file", certificate)
	case !isReference && stated("check.certificate") != "":
		return d.PutTable("check.certificate", certificate)
	}
	return d, err
}

// PutTable names another table under a key such as "reference.file". It removes the
// keys that said how to read the one before, as they could misread this one.
func (d Draft) PutTable(key, file string) (_ Draft, err error) {
	if n, found := d.document.find(key); found && n.text == file {
		return d, nil
	}
	_, layoutKeys := keyedFields(reflect.TypeFor[Layout]())
	for _, layoutKey := range layoutKeys {
		if d, err = d.remove(join(parts(key)[0], layoutKey)); err != nil {
			return d, err
		}
	}
	return d.Set(key, file)
}
