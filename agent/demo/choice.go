package demo

// choiceFor returns the keys that give a pool its policy.
func choiceFor(f filament, _ string) (string, error) {
	if f.Pool == industrial().Pool {
		return "policy = \"index\"\ndemand = \"case4\"\n", nil
	}
	return "policy = \"best-fit\"\n", nil
}

// industrialPolicy is the policy that generated jobs wait for.
const industrialPolicy = "index"
