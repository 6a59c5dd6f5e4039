package server

import "github.com/lastgram/lastgram/agent/internal/printers"

func printerRoutes(*printers.Printers) []route { return nil }
