// Moves a step's light by showing the nearest of the pictures that Gnomon rendered. Nothing is shaded here.
"use strict";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function all(parent, selector) {
  return Array.from(parent.querySelectorAll(selector));
}

// The index of the stop with the least cost, or -1 if every cost is infinite.
function cheapest(stops, cost) {
  const costs = stops.map(cost);
  const least = Math.min.apply(null, costs);
  return isFinite(least) ? costs.indexOf(least) : -1;
}

function nearest(stops, x, y) {
  return cheapest(stops, function (stop) {
    return Math.hypot(stop.place[0] - x, stop.place[1] - y);
  });
}

// The next stop in an arrow's direction. One straight ahead is preferred to a nearer one aside.
function neighbour(stops, from, arrow) {
  return cheapest(stops, function (stop) {
    const x = stop.place[0] - from.place[0];
    const y = stop.place[1] - from.place[1];
    const ahead = x * arrow[0] + y * arrow[1];
    const aside = Math.abs(x * arrow[1] - y * arrow[0]);
    return ahead > 0.001 && aside < 2.1 * ahead ? ahead + 2 * aside : Infinity;
  });
}

function addDots(sphere, stops) {
  return stops.map(function (stop) {
    const dot = document.createElement("i");
    dot.className = "dot";
    dot.style.left = 100 * stop.place[0] + "%";
    dot.style.top = 100 * stop.place[1] + "%";
    return sphere.appendChild(dot);
  });
}

// Calls `begin` with the first event of each drag. It returns what to call with every event of that drag.
function onDrag(element, begin) {
  let move = null;
  element.classList.add("movable");
  element.addEventListener("pointerdown", function (event) {
    if (event.isPrimary && event.button === 0) {
      element.setPointerCapture(event.pointerId);
      move = begin(event);
      move(event);
    }
  });
  element.addEventListener("pointermove", function (event) {
    if (move && event.isPrimary) move(event);
  });
  element.addEventListener("pointerup", function () {
    move = null;
  });
  // The browser has taken the gesture for a scroll, so its start was no drag either.
  element.addEventListener("pointercancel", function () {
    if (move) move(null);
    move = null;
  });
}

function makeMovable(section, grid) {
  const stops = grid.stops;
  const images = all(section, "figure img");
  const sphere = section.querySelector(".sphere .picture");
  const dots = grid.turns ? [] : addDots(sphere, stops);
  let current = 0;
  stops[0].pictures = images.map(function (image) {
    return image.src;
  });

  function show(index) {
    if (index < 0 || index === current) return;
    current = index;
    images.forEach(function (image, figure) {
      image.src = stops[index].pictures[figure];
    });
    all(section, "[data-text]").forEach(function (element) {
      element.textContent = stops[index].texts[element.dataset.text] || "";
    });
    dots.forEach(function (dot, stop) {
      dot.hidden = stop === index;
    });
    section.classList.toggle("moved", index !== 0);
  }

  function turned(from, steps) {
    return (((from + Math.round(steps)) % stops.length) + stops.length) % stops.length;
  }

  // On the sphere the light goes to the pointer. On a picture of the object it moves as far as the pointer does.
  function beginDrag(picture, start) {
    const from = current;
    sphere.focus({ preventScroll: true });
    return function (event) {
      if (!event) return show(from);
      const box = picture.getBoundingClientRect();
      const x = (event.clientX - start.clientX) / box.width;
      const y = (event.clientY - start.clientY) / box.width;
      if (grid.turns) return show(turned(from, x * stops.length));
      if (picture !== sphere) return show(nearest(stops, stops[from].place[0] + x, stops[from].place[1] + y));
      show(nearest(stops, (event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height));
    };
  }

  all(section, "figure:not(.panel) .picture").forEach(function (picture) {
    onDrag(picture, beginDrag.bind(null, picture));
  });
  sphere.tabIndex = 0;
  sphere.setAttribute("role", "application");
  sphere.setAttribute("aria-label", "The light. The arrow keys move it, and Home puts it back.");
  sphere.addEventListener("keydown", function (event) {
    const arrow = ARROWS[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey || !(arrow || event.key === "Home")) return;
    event.preventDefault();
    if (!arrow) show(0);
    else if (grid.turns) show(turned(current, arrow[0] - arrow[1]));
    else show(neighbour(stops, stops[current], arrow));
  });
  section.querySelector("button").addEventListener("click", function () {
    show(0);
    sphere.focus({ preventScroll: true });
  });
  if (dots.length) dots[0].hidden = true;
}

all(document, "section > script").forEach(function (data) {
  makeMovable(data.parentNode, JSON.parse(data.textContent));
});
if (document.querySelector(".movable")) {
  all(document, ".scripted").forEach(function (element) {
    element.hidden = false;
  });
}
