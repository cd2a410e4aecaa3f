package config

import (
	"slices"
	"strings"
)

// Certificate holds what only people know of one calibration. All of it is text, printed as written.
type Certificate struct {
	Number          string `toml:"number"`
	Customer        string `toml:"customer"`
	CustomerAddress string `toml:"customer_address" is:"verbatim"`
	CustomerContact string `toml:"customer_contact" is:"verbatim"`
	Received        string `toml:"received"`
	ItemCondition   string `toml:"item_condition" is:"verbatim"`
	// Measured dates the work where no run does.
	Measured    string `toml:"measured"`
	Operator    string `toml:"operator"`
	Temperature string `toml:"temperature"`
	Humidity    string `toml:"humidity"`
	// Equipment names entries of the lab profile that the run cannot know of, such as a calibration kit.
	Equipment  []string `toml:"equipment"`
	Deviations string   `toml:"deviations" is:"verbatim"`
	Remarks    string   `toml:"remarks" is:"verbatim"`
	Customary
}

// Customary holds the details that a laboratory states once, and that a job may state otherwise.
type Customary struct {
	Location     string `toml:"location" is:"verbatim"`
	Procedure    string `toml:"procedure" is:"verbatim"`
	Traceability string `toml:"traceability" is:"verbatim"`
	AuthorizedBy string `toml:"authorized_by"`
}

// With returns the details with some replaced. Each change is written KEY=TEXT, and the name is for messages.
func (c Certificate) With(name string, changes []string) (Certificate, error) {
	var overrides []Override
	for _, change := range changes {
		key, text, found := strings.Cut(change, "=")
		if key = strings.TrimPrefix(strings.TrimSpace(key), "certificate."); !found || !bareKey().MatchString(key) {
			return c, &Error{File: name, Problem: quoted(change) + ` is not a key and its text; write it like number=2026-041`}
		}
		overrides = append(overrides, Override{key, typedValue(typeAt("certificate."+key), text).toml()})
	}
	_, err := decode(name, nil, &c, overrides...)
	return c, err
}

// Lab is a laboratory's profile: what all its certificates have in common.
type Lab struct {
	Name          string `toml:"name"`
	Address       string `toml:"address" is:"verbatim"`
	Contact       string `toml:"contact" is:"verbatim"`
	Accreditation string `toml:"accreditation" is:"verbatim"`
	// Statement ends each certificate, such as the terms on which it may be copied.
	Statement string `toml:"statement" is:"verbatim"`
	Customary
	Equipment []Equipment `toml:"equipment"`
}

// Equipment is an instrument or a standard, with its own calibration.
type Equipment struct {
	Name        string `toml:"name" is:"required"`
	Model       string `toml:"model"`
	Serial      string `toml:"serial"`
	Certificate string `toml:"certificate"`
	Due         string `toml:"due"`
}

// ParseLab reads the text of a lab profile. The name is for messages.
func ParseLab(name string, text []byte) (*Lab, error) {
	lab := &Lab{}
	d, err := decode(name, text, lab)
	if err != nil {
		return nil, err
	}
	for i, e := range lab.Equipment {
		d.require(slices.IndexFunc(lab.Equipment, func(other Equipment) bool { return other.Name == e.Name }) == i,
			indexed("equipment", i)+".name", "two entries are named %q; give each its own name", e.Name)
	}
	return lab, d.err
}
