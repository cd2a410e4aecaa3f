package method

import (
	"antcal/config"
	"antcal/model/internal/method/calculable"
)

func init() {
	methods[config.CalculableDipole] = calculable.Method
}
