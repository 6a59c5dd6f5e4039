package scales

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/drivers/scale"
)

func calibrationPath(dir, slot string) string { return filepath.Join(dir, "calibration", slot+".json") }

// SaveCalibration stores a slot's calibration in a cell's folder.
func SaveCalibration(dir, slot string, c scale.Calibration) error {
	data, err := c.Encode()
	if err != nil {
		return err
	}
	path := calibrationPath(dir, slot)
	err = durable.MkdirAll(filepath.Dir(path))
	if err == nil {
		err = durable.WriteFile(path, data)
	}
	if err != nil {
		return fmt.Errorf("cannot store the calibration (%w): free some space, or check who owns the folder", err)
	}
	return nil
}

func removeCalibration(dir, slot string) error {
	path := calibrationPath(dir, slot)
	err := os.Remove(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot remove a wrong calibration (%w): check who owns the folder", err)
	}
	return durable.Sync(filepath.Dir(path))
}

func loadCalibration(dir, slot string) (scale.Calibration, error) {
	data, err := os.ReadFile(calibrationPath(dir, slot))
	if errors.Is(err, fs.ErrNotExist) {
		return scale.Calibration{}, fmt.Errorf("it is not calibrated: run lastgram scale calibrate %s", slot)
	} else if err != nil {
		return scale.Calibration{}, fmt.Errorf("cannot read its calibration (%w): check who owns the file", err)
	}
	return scale.DecodeCalibration(data)
}
