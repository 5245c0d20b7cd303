# Installing, cross builds and packages. The Makefile includes this.

PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr,$(PREFIX)),/etc,$(PREFIX)/etc)
UNITDIR ?= $(PREFIX)/lib/systemd/system
BINARY ?= $(BUILD)/rhems
ARCHES ?= amd64 arm64 armhf
HOST_ARCH := $(shell dpkg --print-architecture 2>/dev/null)

TRIPLE_amd64 := x86_64-linux-gnu
TRIPLE_arm64 := aarch64-linux-gnu
TRIPLE_armhf := arm-linux-gnueabihf
# Debian's armhf has a 32-bit time_t. No library that rhems calls has one in its interface.
FLAGS_armhf := -march=armv7-a -mfpu=vfpv3-d16 -D_TIME_BITS=64 -D_FILE_OFFSET_BITS=64

# Each of these takes an architecture.
sysroot = $(abspath $(BUILD))/sysroots/$(1)
cross_make = $(SUBMAKE) BUILD=$(BUILD)/$(1) LDFLAGS="$(LDFLAGS) -fuse-ld=lld" \
    CC="clang --target=$(TRIPLE_$(1)) --sysroot=$(call sysroot,$(1)) $(FLAGS_$(1))"
binary = $(if $(filter $(1),$(HOST_ARCH)),$(BUILD),$(BUILD)/$(1))/rhems

TO := $(DESTDIR)$(PREFIX)
FILL_IN := sed -e 's|@PREFIX@|$(PREFIX)|g; s|@SYSCONFDIR@|$(SYSCONFDIR)|g' \
    -e '/@HARDENING@/{r firmware-linux/systemd/hardening' -e 'd}'
# Standard input, filled in, becomes the file named next.
place = $(FILL_IN) | install -D -m 644 /dev/stdin

.PHONY: install install-files deb

install: all
	@$(SUBMAKE) dashboard || echo "The dashboard could not be built; going on without it."
	@$(MAKE) --no-print-directory install-files

install-files:
	install -D -m 755 $(BINARY) "$(TO)/bin/rhems"
	install -D -m 755 tools/demo/rhems-demo "$(TO)/bin/rhems-demo"
	install -D -m 755 firmware-linux/fetch/fetch "$(TO)/libexec/rhems/fetch"
	@for name in rhems rhems-demo; do \
	    install -D -m 644 tools/manual/completion.bash "$(TO)/share/bash-completion/completions/$$name" || exit; done
	@$(call install_tree,config/examples,$(TO)/share/rhems/examples)
	@$(call install_tree,docs,$(TO)/share/doc/rhems)
	@sed -i 's|](\.\./config/|](../../rhems/|g; s|](\.\./firmware-linux/|](../../rhems/|g' "$(TO)"/share/doc/rhems/*.md
	@[ ! -d $(BUILD)/dashboard ] || $(call install_tree,$(BUILD)/dashboard,$(TO)/share/rhems/dashboard)
	@for file in $(notdir $(wildcard firmware-linux/broker/*)); do \
	    <firmware-linux/broker/$$file $(place) "$(TO)/share/rhems/broker/$$file" || exit; done
	@for unit in $(notdir $(wildcard firmware-linux/systemd/rhems*)); do \
	    <firmware-linux/systemd/$$unit $(place) "$(DESTDIR)$(UNITDIR)/$$unit" || exit; done
	@for command in '' $$($(BUILD)/rhems --help | sed -n '/^Commands:/,/^$$/s/^  \([a-z]*\) .*/\1/p'); do \
	    tools/manual/man-page $(BUILD)/rhems $$command | $(place) "$(TO)/share/man/man1/rhems$${command:+-$$command}.1" \
	    || exit; done
	@RHEMS=$(BUILD)/rhems tools/manual/man-page tools/demo/rhems-demo | $(place) "$(TO)/share/man/man1/rhems-demo.1"
	@[ -e "$(DESTDIR)$(SYSCONFDIR)/rhems/site.yaml" ] || sed 's|state_dir: state  *|state_dir: /var/lib/rhems       |' \
	    config/examples/starter.yaml | $(place) "$(DESTDIR)$(SYSCONFDIR)/rhems/site.yaml"
	@[ -e "$(DESTDIR)$(SYSCONFDIR)/rhems/fetch.list" ] || \
	    install -m 644 firmware-linux/fetch/fetch.list "$(DESTDIR)$(SYSCONFDIR)/rhems/"

install_tree = (cd $(1) && find . -type f) | while read -r file; do \
    install -D -m 644 "$(1)/$$file" "$(2)/$$file" || exit; done

deb: all
	@$(INSTALL_PACKAGES) package
	@$(SUBMAKE) dashboard
	@for arch in $(ARCHES); do $(MAKE) --no-print-directory deb-$$arch || exit; done

deb-%: cross-%
	@rm -rf $(BUILD)/package-$*
	@$(MAKE) -s install-files DESTDIR=$(BUILD)/package-$* PREFIX=/usr SYSCONFDIR=/etc UNITDIR=/lib/systemd/system \
	    BINARY=$(call binary,$*)
	@firmware-linux/debian/pack $(BUILD)/package-$* $* $(VERSION) $(BUILD)/rhems_$(VERSION)_$*.deb

cross-$(HOST_ARCH): ;
cross-%: $(BUILD)/sysroots/%/ready
	@$(call cross_make,$*) $(BUILD)/$*/rhems

$(BUILD)/sysroots/%/ready: firmware-linux/cross/sysroot
	firmware-linux/cross/sysroot $* $(@D)
