# See docs/install.md. Each target first installs the system packages that it lacks.

PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
TESTFLAGS ?=

.PHONY: build cli run test race install uninstall package package-linux package-windows clean

build:
	@packaging/need build
	go build -o halftrack .

cli:
	@packaging/need cli
	go build -o halftrack-cli ./app/halftrack-cli

run:
	@packaging/need build window
	go build -o halftrack .
	./halftrack $(ARGS)

test:
	@packaging/need build window test
	go test -timeout 30m $(TESTFLAGS) ./...

# The race detector makes decoding ten times as slow. Of the packages that decode whole
# disks by the dozen, only the tests that start each kind of goroutine run under it.
race:
	@packaging/need build window test
	go test -race -timeout 30m ./widgets/... ./app/gui/internal/... ./app/gui/inspector/... ./app/gui/library/... \
		./app/settings ./hw/virtual ./hw/devices ./formats/master ./formats/margin
	go test -race -timeout 30m ./app/capture ./app/cli ./app/gui/drivepanel ./catalog ./formats/engine -run \
		'OnlyWeakTracks|ConvertEach|PauseThenCancel|NextTitleIsTyped|CancelledImport|GroupMakes|DecoderReuses|ChangedMarks'

install:
	@packaging/need build window
	packaging/linux stage
	DESTDIR="$(DESTDIR)" dist/linux/install.sh "$(PREFIX)"

uninstall:
	DESTDIR="$(DESTDIR)" packaging/install.sh --remove "$(PREFIX)"

package: package-linux package-windows

package-linux:
	@packaging/need build deb
	packaging/linux

package-windows:
	@packaging/need windows
	packaging/windows

clean:
	rm -rf halftrack halftrack-cli dist .tools
