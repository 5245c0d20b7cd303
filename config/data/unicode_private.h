/* UTF-8 for the typographic characters that spreadsheets put into dates and numbers. Private to config/data/. */
#ifndef RHEMS_CONFIG_DATA_UNICODE_PRIVATE_H
#define RHEMS_CONFIG_DATA_UNICODE_PRIVATE_H

#define NO_BREAK_SPACE "\xC2\xA0"
#define NARROW_NO_BREAK_SPACE "\xE2\x80\xAF"
#define THIN_SPACE "\xE2\x80\x89"
#define CURLY_APOSTROPHE "\xE2\x80\x99"
#define EN_DASH "\xE2\x80\x93"
#define EM_DASH "\xE2\x80\x94"
#define MINUS_SIGN "\xE2\x88\x92"

#endif
