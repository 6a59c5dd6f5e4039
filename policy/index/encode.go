package index

import "github.com/lastgram/lastgram/policy"

// MarshalBinary returns what Decode needs besides the problem.
func (*Policy) MarshalBinary() ([]byte, error) { return nil, nil }

// Decode restores a policy that was solved for the problem.
func Decode(problem policy.Problem, _ []byte) (*Policy, error) { return Solve(problem) }
