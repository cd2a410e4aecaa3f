package main

import (
	"github.com/spf13/cobra"

	"antcal/model"
)

func showPlainUntilScreen(cmd *cobra.Command, session *model.Session) error {
	return attachPlain(cmd, func() (*model.Session, error) { return session, nil })
}
