package settings

import (
	"fmt"

	"halftrack/app/capture"
	"halftrack/hw"
	"halftrack/hw/devices"
)

func driveKey(board string, unit int) string { return fmt.Sprintf("%s/%c", board, 'A'+rune(unit)) }

// Drive returns what is remembered for a drive on a board, or the defaults.
func (s *Settings) Drive(board string, unit int) capture.Settings {
	drive, known := s.Drives[driveKey(board, unit)]
	if !known || drive.Check() != nil {
		drive = capture.Defaults()
	}
	if unit >= hw.PCBus.Units() {
		drive.Bus = hw.ShugartBus
	}
	drive.Unit = unit & (drive.Bus.Units() - 1)
	return drive
}

// SetDrive remembers a drive's settings, and that it is the one in use. The
// format belongs to the disk and not the drive, and is not remembered.
func (s *Settings) SetDrive(board string, drive capture.Settings) {
	if s.Drives == nil {
		s.Drives = map[string]capture.Settings{}
	}
	if s.Units == nil {
		s.Units = map[string]int{}
	}
	drive.Format = ""
	s.Drives[driveKey(board, drive.Unit)], s.Units[board] = drive, drive.Unit
}

// DriveAt returns what is remembered for a drive on a device, and whether that
// includes the drive's type. If it does not, the user should be asked.
func (s *Settings) DriveAt(device devices.Device, unit int) (drive capture.Settings, known bool) {
	board := device.Key()
	if _, found := s.Drives[driveKey(board, unit)]; !found {
		// Version 1 kept a board's drives whatever its port.
		board = device.ID
	}
	drive = s.Drive(board, unit)
	if devices.IsDemo(device.Port) && drive.Drive == capture.AnyDrive {
		drive.Drive = capture.Drive80
	}
	return drive, drive.Drive != capture.AnyDrive
}

// SetDriveAt is [Settings.SetDrive] for a device.
func (s *Settings) SetDriveAt(device devices.Device, drive capture.Settings) {
	s.SetDrive(device.Key(), drive)
}

// UnitAt returns the drive last used on a device.
func (s *Settings) UnitAt(device devices.Device) int {
	if unit, found := s.Units[device.Key()]; found {
		return unit
	}
	return s.Units[device.ID]
}
