"""The monitor's page, in headless Chromium."""

from harness import wait_until
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select


def start_browser():
    options = webdriver.ChromeOptions()
    for flag in [
        "--headless=new",
        "--no-sandbox",  # it cannot start as root otherwise
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--window-size=1440,1100",
    ]:
        options.add_argument(flag)
    return webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)


class Page:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def open(self, site):
        self.driver.get(f"{site.url}#token={site.token}")

    def find(self, selector):
        found = wait_until(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector), selector)
        return found[0]

    def text(self, selector):
        script = "return (document.querySelector(arguments[0]) || {}).textContent || ''"
        return self.driver.execute_script(script, selector)

    def await_text(self, selector, condition):
        try:
            wait_until(lambda: condition(self.text(selector)), selector)
        except BaseException:
            print(f"{selector} reads: {self.text(selector)}\n{self.text('#trouble')}")
            print(self.errors())
            raise

    def boxes(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])]"
        return self.driver.execute_script(f"{script}.map(e => e.getBoundingClientRect())", selector)

    def choose(self, selector, text):
        Select(self.find(selector)).select_by_visible_text(text)

    def centre(self, node):
        [box] = wait_until(lambda: self.boxes(f'.node[data-node="{node}"] rect'), node)
        return round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)

    def mouse_at(self, node):
        """By its place, since the graph's elements are replaced whenever it changes."""
        mouse = ActionChains(self.driver, duration=0)
        mouse.w3c_actions.pointer_action.move_to_location(*self.centre(node))
        return mouse

    def click_node(self, node):
        self.mouse_at(node).click().perform()

    def chart(self, name, expression):
        """The value of an expression in `chart`, which is that of Chart.js."""
        script = f"const chart = Chart.getChart('{name}-chart'); return {expression}"
        return self.driver.execute_script(script)

    def curve(self, name, label):
        """The values that are drawn, oldest first; None for a gap."""
        return self.chart(
            name, f"chart.data.datasets.find(set => set.label === '{label}').data.map(p => p.y)"
        )

    def download(self):
        where = {"behavior": "allow", "downloadPath": str(self.downloads)}
        self.driver.execute_cdp_cmd("Page.setDownloadBehavior", where)
        self.find("#download").click()
        file = self.downloads / "bilayer-results.tar"
        wait_until(lambda: file.exists() and file.stat().st_size, "the download")
        return file

    def errors(self):
        return self.driver.get_log("browser")
