package server

import "github.com/lastgram/lastgram/agent/internal/scales"

func scaleRoutes(*scales.Scales) []route { return nil }
