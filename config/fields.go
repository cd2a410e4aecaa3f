package config

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// Field is one key of a draft, stated or not.
type Field struct {
	// Key is dotted, such as "antenna.2.serial". Its Entry is then "antenna.2", its Section "antenna" and its Name "serial".
	Key, Entry, Section, Name string
	// Value is as Draft.Set takes it. It is empty if the job leaves the key out.
	Value    string
	Required bool
	// Choices are the words that the value may be. Example shows the form of any other value.
	Choices []string
	Example string
	// Comment is what the file says above the key and beside it.
	Comment string
}

// Fields lists every key that the draft's sections can have, and any others that it states.
func (d Draft) Fields() []Field {
	comments := d.comments()
	var all []Field
	table := func(n *node, t reflect.Type, section, entry string) {
		fields, keys := keyedFields(t)
		add := func(name string, f Field) {
			f.Key, f.Entry, f.Section, f.Name = join(entry, name), entry, section, name
			f.Value, f.Comment = typedText(n.fields[name]), cmp.Or(comments[f.Key], comments[join(section, name)])
			all = append(all, f)
		}
		for i, field := range fields {
			if sectionType(field.Type) == nil {
				add(keys[i], describe(field))
			}
		}
		for _, name := range n.keys {
			if at := slices.Index(keys, name); at < 0 || sectionType(fields[at].Type) != nil && !isSection(n.fields[name]) {
				add(name, Field{Example: "not a key that can stand here; empty it"})
			}
		}
	}
	root := d.document.root
	table(root, reflect.TypeFor[Job](), "", "")
	for _, section := range root.keys {
		t, n := typeAt(section), root.fields[section]
		switch {
		case t == nil || sectionType(t) == nil || !isSection(n):
		case n.kind == unstable.Table && t.Kind() != reflect.Slice:
			table(n, t, section, section)
		default:
			for i := 0; n.at(strconv.Itoa(i)) != nil; i++ {
				table(n.at(strconv.Itoa(i)), sectionType(t), section, indexed(section, i))
			}
		}
	}
	return all
}

func isSection(n *node) bool { return n.kind == unstable.Table || n.kind == unstable.Array }

// sectionType returns the struct of a section or of its entries, and nil for a plain value.
func sectionType(t reflect.Type) reflect.Type {
	if t = pointee(t); t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct || readsText(t) {
		return nil
	}
	return t
}

// Sections names those that the draft's method uses and that can still be added.
func (d Draft) Sections() (names []string) {
	method := strings.ToLower(typedText(d.document.root.fields["method"]))
	fields, keys := keyedFields(reflect.TypeFor[Job]())
	for i, field := range fields {
		methods := strings.Fields(field.Tag.Get("for"))
		if sectionType(field.Type) != nil && (len(methods) == 0 || slices.Contains(methods, method)) &&
			(field.Type.Kind() == reflect.Slice || !d.document.has(keys[i])) {
			names = append(names, keys[i])
		}
	}
	return names
}

func typedText(n *node) string {
	switch {
	case n == nil:
		return ""
	case n.kind == unstable.Table:
		return n.toml()
	case n.kind != unstable.Array:
		return n.text
	}
	var items []string
	for _, item := range n.items {
		items = append(items, typedText(item))
	}
	return strings.Join(items, ", ")
}

var examples = map[string]string{
	"Hertz": "a frequency, such as 1.5 GHz", "Metres": "a length, such as 24 cm", "Degrees": "an angle, such as 10 deg",
	"Seconds": "a time, such as 2 ns or 8 h", "DBm": "a level, such as -10 dBm", "Decibels": "a ratio, such as 0.5 dB",
	"Spread": "a level or a length, such as 0.1 dB or 2 mm", "Level": "a ratio such as 2.5 dB, or a file",
	"int": "a whole number", "float64": "a number", "string": "text",
}

func describe(field reflect.StructField) Field {
	t := pointee(field.Type)
	f := Field{Required: strings.Contains(field.Tag.Get("is"), "required"), Choices: strings.Fields(field.Tag.Get("oneof")), Example: examples[t.Name()]}
	switch t.Kind() {
	case reflect.Bool:
		f.Choices = []string{"true", "false"}
	case reflect.Slice:
		f.Example = "a list with commas, each " + cmp.Or(examples[t.Elem().Name()], "one value")
	}
	return f
}

// comments gives each key the comment lines straight above it, or above its header if it comes first, and its remark.
func (d Draft) comments() map[string]string {
	all, from := map[string]string{}, 0
	var lines []string
	for _, s := range d.statements {
		for line := range strings.Lines(string(d.text[from:s.start])) {
			if lines = append(lines, line); strings.TrimSpace(line) == "" {
				lines = nil
			}
		}
		if lines, from = append(lines, s.remark), s.end; !s.isKey() {
			continue
		}
		var words []string
		for _, line := range lines {
			words = append(words, strings.Fields(strings.TrimLeft(line, "# \t"))...)
		}
		all[s.path], lines = strings.Join(words, " "), nil
	}
	return all
}
