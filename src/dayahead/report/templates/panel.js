// An unpacked view on the screen. views/ builds the views.

class Panel {
  constructor(id, view, root) {
    Object.assign(this, { id, view, root, drawn: new Map() });
    root.innerHTML = view.html;
    this.defaults = this.controls;
    for (const button of this.all("[data-save]")) {
      const name = button.dataset.save;
      button.addEventListener("click", () => this.drawn.get(name)?.chart && saveChart(this.drawn.get(name).chart, name));
    }
  }

  all(selector) {
    return [...this.root.querySelectorAll(selector)];
  }

  get controls() {
    const inputs = this.all("[data-control]").filter((input) => input.type !== "radio" || input.checked);
    return Object.fromEntries(inputs.map((input) => [input.dataset.control, input.value]));
  }

  // A value that this view does not offer gives way to the view's own.
  setControls(state) {
    for (const values of [this.defaults, state]) {
      for (const input of this.all("[data-control]")) {
        const value = values[input.dataset.control];
        if (input.type === "radio") input.checked ||= input.value === value;
        else if (input.options ? [...input.options].some((option) => option.value === value) : value) input.value = value;
      }
    }
  }

  async show(state) {
    // A day opens under the rule that the reader compares with.
    this.setControls({ rule: state.baseline, ...state });
    const controls = this.controls;
    for (const part of this.all("[data-when]")) {
      part.hidden = !(part.dataset.in?.split(" ") ?? [part.dataset.is]).includes(controls[part.dataset.when]);
    }
    for (const output of this.all("[data-shows]")) {
      const time = this.view.clock[controls.period - 1];
      output.value = time ? `${controls.period}, from ${time}` : controls.period;
    }
    for (const holder of this.all("[data-why]").filter(isShown)) {
      showWhy(holder, await loadDirectory(), this.view.explanations, controls.rule, state.explain);
    }
    await this.redraw();
  }

  async redraw() {
    for (const holder of this.all("[data-chart]").filter(isShown)) await this.draw(holder, this.controls);
  }

  // Only if its width or one of its controls has changed.
  async draw(holder, controls) {
    const name = holder.dataset.chart;
    const inputs = JSON.stringify([holder.clientWidth, this.view.charts[name].filters.map((key) => controls[key])]);
    if (this.drawn.get(name)?.inputs === inputs) return;
    this.drawn.get(name)?.chart?.finalize();
    const chart = await drawChart(holder, this.view.charts[name], rowsOf(this.view, name, controls));
    chart?.view.addEventListener("click", (_, item) => {
      const instance = item?.datum?.Market;
      if (choices.day.some((day) => day.instance === instance)) follow(addressOf("day", { instance, scenario: shown.scenario }));
    });
    this.drawn.set(name, { inputs, chart });
  }

  close() {
    for (const { chart } of this.drawn.values()) chart?.finalize();
    document.getElementById("vg-tooltip-element")?.classList.remove("visible");
  }
}

const isShown = (part) => !part.closest("[hidden]");
