package d2xx

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// The driver's installer puts the library in the system folder, and no other is
// searched, so that a file of that name beside a disk image is never run.
var (
	ftd2xx = windows.NewLazySystemDLL("ftd2xx.dll")

	createDeviceInfoList = ftd2xx.NewProc("FT_CreateDeviceInfoList")
	getDeviceInfoDetail  = ftd2xx.NewProc("FT_GetDeviceInfoDetail")
	openEx               = ftd2xx.NewProc("FT_OpenEx")
	setLatencyTimer      = ftd2xx.NewProc("FT_SetLatencyTimer")
	setUSBParameters     = ftd2xx.NewProc("FT_SetUSBParameters")
	setTimeouts          = ftd2xx.NewProc("FT_SetTimeouts")
	purge                = ftd2xx.NewProc("FT_Purge")
	getQueueStatus       = ftd2xx.NewProc("FT_GetQueueStatus")
	read                 = ftd2xx.NewProc("FT_Read")
	write                = ftd2xx.NewProc("FT_Write")
	closeHandle          = ftd2xx.NewProc("FT_Close")
)

// Load returns the maker's library, or [ErrNoLibrary].
func Load() (Library, error) {
	for _, proc := range []*windows.LazyProc{
		createDeviceInfoList, getDeviceInfoDetail, openEx, setLatencyTimer, setUSBParameters,
		setTimeouts, purge, getQueueStatus, read, write, closeHandle,
	} {
		if proc.Find() != nil {
			return nil, ErrNoLibrary
		}
	}
	return dll{}, nil
}

type dll struct{}

// result takes a call's status from its return value. The library does not set the last error.
func result(status, _ uintptr, _ error) Status { return Status(status) }

func (dll) CreateDeviceInfoList() (int, Status) {
	var count uint32
	status := result(createDeviceInfoList.Call(uintptr(unsafe.Pointer(&count))))
	return int(count), status
}

func (dll) GetDeviceInfoDetail(index int) (Info, Status) {
	const openedFlag = 1
	var info Info
	var flags, chip uint32
	var serial [16]byte
	var description [64]byte
	var handle Handle
	status := result(getDeviceInfoDetail.Call(uintptr(index),
		uintptr(unsafe.Pointer(&flags)), uintptr(unsafe.Pointer(&chip)), uintptr(unsafe.Pointer(&info.ID)), uintptr(unsafe.Pointer(&info.Location)),
		uintptr(unsafe.Pointer(&serial)), uintptr(unsafe.Pointer(&description)), uintptr(unsafe.Pointer(&handle))))
	info.Open = flags&openedFlag != 0
	info.Serial, info.Description = windows.ByteSliceToString(serial[:]), windows.ByteSliceToString(description[:])
	return info, status
}

func (dll) OpenEx(location uint32) (Handle, Status) {
	const byLocation = 4
	var handle Handle
	status := result(openEx.Call(uintptr(location), byLocation, uintptr(unsafe.Pointer(&handle))))
	return handle, status
}

func (dll) SetLatencyTimer(h Handle, ms uint8) Status {
	return result(setLatencyTimer.Call(uintptr(h), uintptr(ms)))
}

func (dll) SetUSBParameters(h Handle, inSize, outSize uint32) Status {
	return result(setUSBParameters.Call(uintptr(h), uintptr(inSize), uintptr(outSize)))
}

func (dll) SetTimeouts(h Handle, readMS, writeMS uint32) Status {
	return result(setTimeouts.Call(uintptr(h), uintptr(readMS), uintptr(writeMS)))
}

func (dll) Purge(h Handle, mask uint32) Status { return result(purge.Call(uintptr(h), uintptr(mask))) }

func (dll) GetQueueStatus(h Handle) (int, Status) {
	var waiting uint32
	status := result(getQueueStatus.Call(uintptr(h), uintptr(unsafe.Pointer(&waiting))))
	return int(waiting), status
}

func (dll) Read(h Handle, buf []byte) (int, Status) { return transfer(read, h, buf) }

func (dll) Write(h Handle, data []byte) (int, Status) { return transfer(write, h, data) }

func transfer(proc *windows.LazyProc, h Handle, buf []byte) (int, Status) {
	var done uint32
	status := result(proc.Call(uintptr(h), uintptr(unsafe.Pointer(&buf[0])), uintptr(len(buf)), uintptr(unsafe.Pointer(&done))))
	return int(done), status
}

func (dll) Close(h Handle) Status { return result(closeHandle.Call(uintptr(h))) }
