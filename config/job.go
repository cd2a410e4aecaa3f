// Package config reads job and bench files: their units, defaults and
// validation, and the templates. Every error names its file and line.
package config

import (
	"reflect"
	"slices"
	"strings"
)

// The methods that a job can name.
const (
	ThreeAntenna     = "three-antenna"
	IdenticalPair    = "identical-pair"
	ReferenceAntenna = "reference-antenna"
	CalculableDipole = "calculable-dipole"
	QuasiFreeSpace   = "quasi-free-space"
	StandardSite     = "standard-site"
	Pattern          = "pattern"
	FieldCheck       = "field-check"
)

// Job says what to measure, or which files to analyse. A section tagged `for`
// is refused under any other method, so that no key is silently ignored.
type Job struct {
	Method string `toml:"method" is:"required" oneof:"three-antenna identical-pair reference-antenna calculable-dipole quasi-free-space standard-site pattern field-check"`
	Name   string `toml:"name"`
	// Repeats is how many times the whole calibration is made, with remounting.
	Repeats     int           `toml:"repeats" min:"1" max:"100"`
	Frequency   Frequency     `toml:"frequency"`
	Sweep       Sweep         `toml:"sweep"`
	Geometry    Geometry      `toml:"geometry"`
	Antennas    []Antenna     `toml:"antenna"`
	Pairs       []Pair        `toml:"pair" for:"three-antenna identical-pair reference-antenna standard-site"`
	Reference   *Reference    `toml:"reference" for:"reference-antenna pattern quasi-free-space field-check"`
	Data        []Data        `toml:"data"`
	Uncertainty []Uncertainty `toml:"uncertainty"`
	MonteCarlo  *MonteCarlo   `toml:"monte_carlo"`

	Reflections   *Reflections   `toml:"reflections" for:"three-antenna identical-pair reference-antenna"`
	Bands         []Band         `toml:"band" for:"three-antenna identical-pair reference-antenna"`
	BandPlan      *BandPlan      `toml:"band_plan" for:"three-antenna identical-pair reference-antenna"`
	Extrapolation *Extrapolation `toml:"extrapolation" for:"three-antenna identical-pair reference-antenna"`

	// Dipoles follow one another in frequency.
	Dipoles    []Dipole    `toml:"dipole" for:"calculable-dipole reference-antenna quasi-free-space"`
	SiteCheck  *SiteCheck  `toml:"site_check" for:"calculable-dipole"`
	HeightScan *HeightScan `toml:"height_scan" for:"quasi-free-space standard-site three-antenna identical-pair reference-antenna"`
	QuasiFree  *QuasiFree  `toml:"quasi_free_space" for:"quasi-free-space"`
	NSA        *NSA        `toml:"nsa" for:"standard-site"`

	Pattern PatternScan `toml:"pattern" for:"pattern"`
	Range   Range       `toml:"range" for:"pattern"`

	Check       Check       `toml:"check" for:"field-check"`
	Next        Next        `toml:"next"`
	Certificate Certificate `toml:"certificate"`

	document *document
}

// section is a part of a job with rules of its own. key is where it stands, such as "data.2".
type section interface {
	validate(j *Job, key string)
}

// ParseJob reads the text of a job. The name is for messages.
func ParseJob(name string, text []byte, overrides ...Override) (*Job, error) {
	j := &Job{Repeats: 1}
	var err error
	if j.document, err = decode(name, text, j, overrides...); err != nil {
		return nil, err
	}
	if j.validate(); j.document.err != nil {
		return nil, j.document.err
	}
	return j, nil
}

// File returns the name under which the job was read.
func (j *Job) File() string { return j.document.file }

// Has reports whether the job states a dotted key, such as "data.0.blocked".
func (j *Job) Has(key string) bool { return j.document.has(key) }

// Errorf returns an error placed at the line of a dotted key, or of its section if the key is absent.
func (j *Job) Errorf(key, format string, args ...any) error {
	return j.document.errorf(key, format, args...)
}

// FromFiles reports whether the job is analysed from data files and not measured.
func (j *Job) FromFiles() bool { return len(j.Data) > 0 }

func (j *Job) require(ok bool, key, format string, args ...any) {
	j.document.require(ok, key, format, args...)
}

// refuse faults the first of some keys that a section states. The keys have spaces between them.
func (j *Job) refuse(section, keys, why string) {
	for key := range strings.FieldsSeq(keys) {
		key = join(section, key)
		j.require(!j.Has(key), key, "%s %s; remove it", leaf(key), why)
	}
}

func (j *Job) validate() {
	fields, keys := keyedFields(reflect.TypeFor[Job]())
	for i, field := range fields {
		methods := strings.Fields(field.Tag.Get("for"))
		j.require(len(methods) == 0 || !j.Has(keys[i]) || slices.Contains(methods, j.Method), keys[i],
			"method %q does not use [%s]; remove it, or choose one of: %s", j.Method, keys[i], strings.Join(methods, ", "))
	}
	for i, field := range fields {
		j.validateSection(reflect.ValueOf(j).Elem().FieldByIndex(field.Index), keys[i])
	}
	j.require(j.Repeats == 1 || !j.FromFiles(), "repeats",
		"repeats counts measurements to be made; remove it, and list each repeat's file as a [[data]] entry")
	j.require(j.Method != ReferenceAntenna || j.Reference != nil, "method",
		"reference-antenna needs a [reference] section; add it, with the antenna's name and its certificate file")
}

func (j *Job) validateSection(value reflect.Value, key string) {
	switch value.Kind() {
	case reflect.Slice:
		for i := range value.Len() {
			j.validateSection(value.Index(i), indexed(key, i))
		}
	case reflect.Pointer:
		if !value.IsNil() {
			j.validateSection(value.Elem(), key)
		}
	default:
		if s, ok := value.Addr().Interface().(section); ok {
			s.validate(j, key)
		}
	}
}
