//! Charts on a canvas, for the element. Not part of the public interface.

use plotters_canvas::CanvasBackend;
use wasm_bindgen::prelude::*;
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement};

use super::convert::{JsResult, to_js};
use crate::chart::{Plot, Scene, Theme, View, build, paint};

/// Backend units in a device pixel.
const SUBPIXELS: f64 = 8.0;

/// One chart of one result.
#[wasm_bindgen(skip_typescript)]
pub struct InternalChart {
    plot: Plot,
    scene: Option<Scene>,
}

#[wasm_bindgen]
impl InternalChart {
    /// Reads what the chart called `kind` needs from `data`.
    #[wasm_bindgen(constructor, skip_typescript)]
    pub fn new(
        kind: &str,
        data: JsValue,
        channel: usize,
        iteration: Option<i32>,
    ) -> Result<InternalChart, JsValue> {
        let data = serde_wasm_bindgen::Deserializer::from(data);
        let plot = build(kind, data, View { channel, iteration })?;
        Ok(Self { plot, scene: None })
    }

    /// The title, summary and channels.
    #[wasm_bindgen(skip_typescript)]
    pub fn caption(&self) -> JsResult {
        to_js(Ok(self.plot.caption()))
    }

    /// The header and rows of the chart's numbers.
    #[wasm_bindgen(skip_typescript)]
    pub fn table(&self) -> JsResult {
        to_js(Ok(self.plot.table()))
    }

    /// The values nearest a point of the last drawing, in CSS pixels.
    #[wasm_bindgen(skip_typescript)]
    pub fn hover(&self, x: f64, y: f64) -> JsResult {
        to_js(Ok(self.scene.as_ref().and_then(|scene| scene.hover(&self.plot, (x, y)))))
    }

    /// Sizes the canvas to the theme and draws on it.
    #[wasm_bindgen(skip_typescript)]
    pub fn draw(&mut self, canvas: HtmlCanvasElement, theme: JsValue) -> Result<(), JsValue> {
        let theme: Theme = serde_wasm_bindgen::from_value(theme)?;
        let no_context = || JsError::new("The browser gave no canvas to draw on.");
        // Setting the size also clears the canvas and resets its context.
        canvas.set_width((theme.width * theme.ratio).round() as u32);
        canvas.set_height((theme.height * theme.ratio).round() as u32);
        let context: CanvasRenderingContext2d =
            canvas.get_context("2d")?.ok_or_else(no_context)?.unchecked_into();
        context.set_font(&format!("{}px {}", theme.font_size, theme.font));
        let measure = |text: &str| context.measure_text(text).map_or(0.0, |metrics| metrics.width());
        let scene = self.scene.insert(Scene::new(&self.plot, &theme, &measure));
        context.scale(1.0 / SUBPIXELS, 1.0 / SUBPIXELS)?;
        context.set_line_join("round");
        context.set_line_cap("round");
        let mut backend = CanvasBackend::with_canvas_object(canvas).ok_or_else(no_context)?;
        paint(scene, &theme, &mut backend, SUBPIXELS).map_err(|error| JsError::new(&error.to_string()).into())
    }
}
