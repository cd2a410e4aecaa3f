package config

import (
	"encoding"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2/unstable"
)

// decode fills the struct that target points to. Its fields are tagged:
//
//	toml:"key"         the key; an embedded struct lends its keys
//	oneof:"a b c"      the words that a string may be, in any letter case
//	min:"0" max:"9"    the bounds of a number, in its type's unit
//	is:"positive"      a number above zero; is:"required" a key that must be there; both, with a space between
//	is:"lowercase"     a name from a list that another package holds, in any letter case
//
// Fields that the file leaves out keep their values, so defaults are set beforehand.
func decode[T any](file string, text []byte, target *T, overrides ...Override) (*document, error) {
	d, err := parseDocument(file, text)
	if err != nil {
		return nil, err
	}
	for _, o := range overrides {
		if err := d.override(o); err != nil {
			return nil, err
		}
	}
	top := reflect.ValueOf(target).Elem()
	return d, decoder{d, top.Type()}.table(d.root, "", top)
}

type decoder struct {
	*document
	top reflect.Type
}

func keyedFields(t reflect.Type) (fields []reflect.StructField, keys []string) {
	for _, field := range reflect.VisibleFields(t) {
		if key := field.Tag.Get("toml"); key != "" {
			fields, keys = append(fields, field), append(keys, key)
		}
	}
	return fields, keys
}

func join(path, key string) string { return strings.TrimPrefix(path+"."+key, ".") }

// leaf returns the last part of a dotted key that is not an index.
func leaf(path string) string {
	parts := strings.Split(path, ".")
	for _, part := range slices.Backward(parts) {
		if _, err := strconv.Atoi(part); err != nil {
			return part
		}
	}
	return path
}

func (d decoder) table(n *node, path string, target reflect.Value) error {
	if n.kind != unstable.Table {
		return d.errorf(path, "%s is one section; write [%[1]s] on a line of its own, with its keys below", leaf(path))
	}
	fields, keys := keyedFields(target.Type())
	for _, key := range n.keys {
		index := slices.Index(keys, key)
		if index < 0 {
			return &Error{File: d.file, Line: n.fields[key].line, Key: join(path, key), Problem: d.unknownKey(key, path, keys)}
		}
		if err := d.value(n.fields[key], join(path, key), target.FieldByIndex(fields[index].Index), fields[index].Tag); err != nil {
			return err
		}
	}
	for i, field := range fields {
		if !strings.Contains(field.Tag.Get("is"), "required") || n.fields[keys[i]] != nil {
			continue
		}
		if path == "" {
			return d.errorf(keys[i], "%s is missing; add it at the top of the file", keys[i])
		}
		return d.errorf(join(path, keys[i]), "this %s section has no %s; add it", leaf(path), keys[i])
	}
	return nil
}

func (d decoder) unknownKey(key, path string, known []string) string {
	problem := fmt.Sprintf("unknown key %.80q", key)
	if path != "" {
		problem += " in [" + leaf(path) + "]"
	}
	if nearest(key, known) != "" {
		return problem + "; " + suggest(key, known)
	}
	sections, names := keyedFields(d.top)
	if path != "" && slices.Contains(names, key) {
		return problem + "; it belongs at the top of the file, above the first section"
	}
	for i, section := range sections {
		t := section.Type
		for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
			t = t.Elem()
		}
		if t.Kind() != reflect.Struct {
			continue
		}
		if _, inner := keyedFields(t); slices.Contains(inner, key) {
			return problem + "; it belongs under [" + names[i] + "]"
		}
	}
	return problem + "; " + suggest(key, known)
}

func (d decoder) value(n *node, path string, target reflect.Value, tag reflect.StructTag) error {
	if target.Kind() == reflect.Pointer {
		if target.IsNil() {
			target.Set(reflect.New(target.Type().Elem()))
		}
		target = target.Elem()
	}
	if _, isText := target.Addr().Interface().(encoding.TextUnmarshaler); !isText {
		switch target.Kind() {
		case reflect.Struct:
			return d.table(n, path, target)
		case reflect.Slice:
			return d.list(n, path, target, tag)
		}
	}
	problem := scalar(n, target, tag)
	if problem == "" {
		problem = outOfBounds(target, tag)
	}
	if problem != "" {
		return d.errorf(path, "%s = %s %s", leaf(path), n.written(), problem)
	}
	return nil
}

func (d decoder) list(n *node, path string, target reflect.Value, tag reflect.StructTag) error {
	items := n.items
	if n.kind != unstable.Array {
		items = []*node{n}
	}
	target.Set(reflect.MakeSlice(target.Type(), len(items), len(items)))
	for i, item := range items {
		if err := d.value(item, join(path, strconv.Itoa(i)), target.Index(i), tag); err != nil {
			return err
		}
	}
	return nil
}

// scalar stores one value, or says what is wrong with it.
func scalar(n *node, target reflect.Value, tag reflect.StructTag) (problem string) {
	if n.kind == unstable.Array || n.kind == unstable.Table {
		return "must be a single value"
	}
	if reader, ok := target.Addr().Interface().(encoding.TextUnmarshaler); ok {
		if err := reader.UnmarshalText([]byte(n.text)); err != nil {
			return err.Error()
		}
		return ""
	}
	text := strings.TrimSpace(n.text)
	switch target.Kind() {
	case reflect.String:
		return word(n, target, strings.Fields(tag.Get("oneof")), tag.Get("is"))
	case reflect.Bool:
		if text != "true" && text != "false" {
			return "must be true or false"
		}
		target.SetBool(text == "true")
	default:
		number, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
		switch {
		case err != nil || math.IsNaN(number) || math.Abs(number) > 1e15:
			return "must be a plain number, with no unit"
		case target.CanFloat():
			target.SetFloat(number)
		case number != math.Trunc(number):
			return "must be a whole number"
		default:
			target.SetInt(int64(number))
		}
	}
	return ""
}

// word stores a string. Tagged is:"verbatim", it may hold control characters and outer spaces.
func word(n *node, target reflect.Value, allowed []string, is string) (problem string) {
	if strings.Contains(is, "verbatim") {
		target.SetString(n.text)
		return ""
	}
	text := strings.TrimSpace(n.text)
	switch {
	case strings.ContainsFunc(text, unicode.IsControl):
		return `holds a control character; remove it, and in a path write / for \`
	case text == "" && strings.Contains(is, "required"):
		return "is empty; fill it in"
	case strings.Contains(is, "lowercase"):
		text = strings.ToLower(text)
	case len(allowed) > 0:
		plain := strings.NewReplacer("_", "-", " ", "-").Replace(text)
		index := slices.IndexFunc(allowed, func(candidate string) bool {
			return strings.EqualFold(candidate, plain) || strings.EqualFold(candidate, text)
		})
		if index < 0 {
			return "is not known; " + suggest(text, allowed)
		}
		text = allowed[index]
	}
	target.SetString(text)
	return ""
}

func outOfBounds(target reflect.Value, tag reflect.StructTag) (problem string) {
	var number float64
	switch {
	case target.CanFloat():
		number = target.Float()
	case target.CanInt():
		number = float64(target.Int())
	default:
		return ""
	}
	worded := func(bound float64) string {
		value := reflect.ValueOf(bound).Convert(target.Type()).Interface()
		return fmt.Sprint(value)
	}
	if number <= 0 && strings.Contains(tag.Get("is"), "positive") {
		return "must be above zero"
	}
	if bound, err := strconv.ParseFloat(tag.Get("min"), 64); err == nil && number < bound {
		return "is too low; the least is " + worded(bound)
	}
	if bound, err := strconv.ParseFloat(tag.Get("max"), 64); err == nil && number > bound {
		return "is too high; the most is " + worded(bound)
	}
	return ""
}
