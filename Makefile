# See docs/install.md. Each target first installs the system packages that it lacks.

PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
TESTFLAGS ?=

.PHONY: build cli run test install uninstall package package-linux package-windows clean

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
