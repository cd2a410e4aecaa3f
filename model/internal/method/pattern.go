package method

import (
	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/method/pattern"
)

func init() {
	methods[config.Pattern] = func(*config.Job) analysis.Method { return pattern.Method() }
}
