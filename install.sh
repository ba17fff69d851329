#!/usr/bin/env bash
# Installs or upgrades weathergrid as a service on Raspberry Pi OS or Debian. See docs/raspberry-pi.md.
set -euo pipefail

CHECKOUT=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
# Stands before every system path, so that tests can work in a folder of their own.
ROOT=
# shellcheck source=scripts/install/plan.sh
source "$CHECKOUT/scripts/install/plan.sh"
# shellcheck source=scripts/install/packages.sh
source "$CHECKOUT/scripts/install/packages.sh"
# shellcheck source=scripts/install/hardware.sh
source "$CHECKOUT/scripts/install/hardware.sh"

LED_CHOICES='  bonnet       a HUB75 panel on an Adafruit bonnet or HAT
  bonnet-pwm   the same, with a wire from pad 4 to pad 18
  hub75        a HUB75 panel wired straight to the header, or on an Active-3 board
  ws2812       a WS2812 (NeoPixel) matrix on GPIO 10
  wled         a WLED controller on your network
  none         nothing on the header; choose WLED or other LEDs from your phone afterwards'

usage() {
  cat <<EOF
Usage: ./install.sh [--leds KIND] [--size WxH] [--address HOST] [--dry-run]
Installs weathergrid, and starts it now and at every boot. To upgrade: git pull && ./install.sh

  --leds KIND      which LEDs there are; it is asked for if the settings name none
  --size WxH       their pixels as you look at them (default: 64x32 for HUB75, what WLED reports, else 16x16)
  --address HOST   the name or IP address of the WLED controller
  --dry-run        only say what would change

KIND is one of:
$LED_CHOICES
EOF
}

read_flags() {
  leds='' size='' address='' dry_run=''
  while (($#)); do
    case $1 in
      --leds=* | --size=* | --address=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" && continue ;;
      --leds | --size | --address)
        [[ ${2:-} && $2 != --* ]] || fail "$1 needs a value." 'See ./install.sh --help'
        printf -v "${1#--}" %s "$2"
        shift
        ;;
      --dry-run) dry_run=yes ;;
      -h | --help) usage && exit ;;
      *) fail "There is no option \"$1\"." 'See ./install.sh --help' ;;
    esac
    shift
  done
}

# An installed service keeps its home and its user, which need not be this folder and its owner.
find_home() {
  local unit=$ROOT/etc/systemd/system/weathergrid.service
  local folder='' config='' misnamed
  user=''
  if grep -qs '^# Written by weathergrid' "$unit"; then
    folder=$(sed -n 's/%%/%/g; s/^WorkingDirectory=//p' "$unit")
    config=$(sed -nE '/^ExecStart=.* --config /{s/.* --config "?//; s/"$//; s/\\(.)/\1/g; s/([%$])\1/\1/g; p}' "$unit")
    user=$(sed -nE 's/^(User|Environment=WEATHERGRID_USER)=//p' "$unit" | head -n 1)
  fi
  [[ -d $folder ]] || folder=$CHECKOUT
  [[ -f $config ]] || config=$folder/weathergrid.yaml
  settings=$config
  for misnamed in "$folder"/weathergrid.{yml,yaml.txt}; do
    [[ -f $settings || ! -f $misnamed ]] || fail "The settings in $misnamed would be ignored." 'Rename the file to weathergrid.yaml.'
  done
}

# Only a glance, since the plan comes before there is a Node to read YAML.
settings_have() {
  [[ -f $settings ]] && tr -d "\\000\"' \\t" <"$settings" | tr '\r' '\n' | sed 's/#.*//' | grep -aiE "$1" >/dev/null
}

ask_for_leds() {
  [[ -t 0 ]] || fail 'Say which LEDs there are, such as: ./install.sh --leds bonnet' "$LED_CHOICES"
  local words word
  printf 'Which LEDs are there?\n%s\n' "$LED_CHOICES"
  echo 'Add the size if it is not 64x32 (HUB75) or 16x16, as in "bonnet 64x64", and for WLED its address.'
  until read -rp '> ' -a words || exit 1; leds=${words[0]:-} && is_led_choice "${leds,,}"; do
    echo 'Start with one of the words on the left.'
  done
  for word in "${words[@]:1}"; do
    if [[ $word =~ ^[0-9]+(x|X|×)[0-9]+$ ]]; then size=$word; else address=$word; fi
  done
  while [[ ${leds,,} == wled && -z $address ]]; do read -rp "The controller's address: " address; done
}

is_led_choice() { [[ $1 =~ ^(bonnet|bonnet-pwm|hub75|ws2812|wled|none)$ ]]; }

# Leaves `leds` empty when the settings have answered already.
choose_leds() {
  [[ -z $leds ]] || is_led_choice "${leds,,}" || fail "There are no LEDs called \"$leds\". Choose from:" "$LED_CHOICES"
  if settings_have 'kind:(hub75|ws2812|wled|flaschen|framework|multiverse|is31fl)'; then
    [[ -z $leds$size$address ]] || echo "$settings names LEDs already, which stay. To choose again, delete its outputs."
    leds='' size=''
    return
  fi
  if [[ -z $leds ]]; then
    [[ -z $size$address ]] && settings_have 'outputs:' && return
    ask_for_leds
  fi
  leds=${leds,,}
  size=${size//[X×]/x}
  size=${size// /}
  # As a browser shows it.
  address=${address#*://}
  address=${address%%/*}
  [[ $size =~ ^([1-9][0-9]{0,2}x[1-9][0-9]{0,2})?$ ]] || fail "\"$size\" is not a size." 'Write it as WIDTHxHEIGHT, such as 64x32.'
  [[ $leds != wled || $address ]] || fail 'WLED needs an address.' 'Add it, such as: --address 192.168.1.20'
  [[ $leds == wled || -z $address ]] || fail "\"$address\" is an address, which only WLED takes." 'See ./install.sh --help'
}

build() {
  as_owner "$node" scripts/setup.mjs --addons
  # A power cut must not find the service pointing at files that are not on the card yet.
  sync --file-system "$CHECKOUT"
}

write_settings() { as_owner "$node" dist/install-helper.js settings "$settings" "$leds" "$size" "$address"; }

link_command() { as_root ln -sfn "$CHECKOUT/dist/weathergrid.cjs" "$ROOT/usr/local/bin/weathergrid"; }

install_service() {
  local options=()
  [[ ! -f $settings ]] || options+=(--config "$settings")
  [[ -z $user ]] || options+=(--user "$user")
  as_root "$node" dist/weathergrid.cjs install-service "${options[@]}"
}

plan_weathergrid() {
  plan "Install the npm packages and build, in $CHECKOUT, unless that is up to date." build
  if [[ $leds && -f $settings ]]; then
    plan "Add the LEDs ($leds) and a map that fits them to $settings, and open the page to your network behind a token." write_settings
  elif [[ $leds ]]; then
    plan "Write $settings: the LEDs ($leds), a map that fits them, and the page open to your network behind a token." write_settings
  fi
  if [[ $(readlink "$ROOT/usr/local/bin/weathergrid") != "$CHECKOUT/dist/weathergrid.cjs" ]]; then
    plan 'Link the command as /usr/local/bin/weathergrid.' link_command
  fi
}

conclude() {
  echo
  # Until the reboot the LEDs are expected to fail.
  if [[ -e $ROOT$REBOOT_FLAG ]]; then
    as_root "$node" dist/install-helper.js address "$settings"
    echo 'A reboot is needed, and the map then starts by itself: sudo reboot'
  else
    as_root "$node" dist/install-helper.js address "$settings" check-leds
    echo 'No reboot is needed.'
  fi
}

main() {
  read_flags "$@"
  cd "$CHECKOUT"
  command -v apt-get >/dev/null || fail 'This script is for Raspberry Pi OS and Debian.' 'Follow "By hand" in docs/raspberry-pi.md.'
  [[ $dry_run || -d $ROOT/run/systemd/system ]] || fail 'This machine is not running systemd.' 'Start the map with: npm start'
  find_home
  choose_leds
  detect_hardware

  plan_packages
  plan_weathergrid
  plan_hardware
  plan 'Install weathergrid.service, start it afresh now, and start it at every boot.' install_service
  show_plan
  if [[ $dry_run ]]; then
    echo 'This was a dry run, so nothing has changed.'
    return
  fi
  run_plan
  conclude
}

if [[ ${BASH_SOURCE[0]} == "$0" ]]; then main "$@"; fi
