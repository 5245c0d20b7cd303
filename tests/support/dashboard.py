"""The dashboard in Chromium, served by a private mosquitto, as an operator uses it."""
import contextlib
import json
import os
from unittest import mock

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from tests.support.browser import FLAGS
from tests.support.processes import free_port, is_listening, wait_until
from tests.support.rhems import ROOT

# No test's site is in this zone, so a time that follows the browser shows up.
BROWSER_ZONE = "Pacific/Auckland"


@contextlib.contextmanager
def chromium():
    options = webdriver.ChromeOptions()
    for flag in [*FLAGS, "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]:
        options.add_argument(flag)
    options.accept_insecure_certs = True
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})

    with mock.patch.dict(os.environ, no_proxy="*"):
        with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as driver:
            driver.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": BROWSER_ZONE})
            yield driver


def serve(broker, settings=""):
    """Returns the page's address."""
    port = free_port()
    broker.stop()
    broker.configure(
        f"listener {port} 127.0.0.1\nsocket_domain ipv4\nprotocol websockets\n"
        f"http_dir {ROOT}/build/dashboard\n{settings}"
    )
    broker.start().process.wait_for(lambda: is_listening(port), "the broker to serve the page")
    return f"http://127.0.0.1:{port}/"


class Dashboard:
    """Elements are named by CSS selectors."""

    def __init__(self, driver):
        self.driver = driver
        driver.get("about:blank")
        self.errors()
        self.set_width(1400)
        self.set_system_theme("light")

    def errors(self):
        """Those in the browser's console since the last call."""
        return self.driver.get_log("browser")

    def set_width(self, width):
        metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def set_system_theme(self, theme):
        features = [{"name": "prefers-color-scheme", "value": theme}]
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})

    def open(self, address):
        self.driver.get(address)

    def show(self, broker, topics, prefix="rhems/works"):
        """Plays a controller that has sent these topics. Its state comes last, and is not retained."""
        address = serve(broker)
        for name, value in topics.items():
            if name != "state":
                broker.publish(f"{prefix}/{name}", json.dumps(value), "-r")

        self.open(f"{address}?prefix={prefix}")
        self.wait_for("h1", topics["site"]["name"])
        broker.publish(f"{prefix}/state", json.dumps(topics["state"]))
        self.wait_until_live()

    def go_to(self, page):
        self.driver.execute_script("location.hash = arguments[0]", page)
        wait_until(lambda: self.count(f"#{page.split('/')[0]}-page"), f"the page {page}")

    def find(self, selector):
        return wait_until(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector), selector)[0]

    def count(self, selector):
        return len(self.driver.find_elements(By.CSS_SELECTOR, selector))

    def _map(self, selector, expression):
        """All are read in one step, so the page cannot change in between."""
        script = f"return [...document.querySelectorAll(arguments[0])].map((element) => {expression})"
        return self.driver.execute_script(script, selector)

    def texts(self, selector):
        return [" ".join(text.split()) for text in self._map(selector, "element.innerText")]

    def text(self, selector):
        return " ".join(self.texts(selector))

    def boxes(self, selector):
        return self._map(selector, "element.getBoundingClientRect().toJSON()")

    def wait_for(self, selector, text):
        wait_until(lambda: text in self.text(selector), f"'{text}' in {selector}")

    def wait_until_live(self):
        wait_until(lambda: not self.count("body.stale"), "live data")

    def press(self, selector):
        """By the keyboard, because an alarm that appears moves a button from under the mouse."""
        wait_until(self.find(selector).is_enabled, f"{selector} to be enabled")
        self.find(selector).send_keys(Keys.ENTER)

    def fill(self, **fields):
        for name, value in fields.items():
            field = self.find(f"[name={name}]")
            if field.tag_name == "select":
                Select(field).select_by_value(value)
            else:
                field.clear()
                field.send_keys(value)

    def sign_in(self, user, password):
        wait_until(self.find("#login").is_displayed, "the login form")
        self.fill(user=user, password=password)
        self.press("#login button")

    def review(self, **fields):
        """Fills in a command, and returns the text of its confirmation."""
        self.go_to("commands")
        self.wait_until_live()
        self.fill(**fields)
        self.press("#command button")
        return wait_until(lambda: self.text("dialog[open]"), "the confirmation")
