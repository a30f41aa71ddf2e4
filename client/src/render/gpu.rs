//! The graphics device, and the few kinds of resource that the passes use.

use anyhow::{Context, anyhow};
use bytemuck::Pod;
use std::sync::Arc;
use wgpu::{BufferUsages, TextureFormat, TextureUsages, TextureView, TextureViewDimension};

#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub adapter: wgpu::Adapter,
}

pub fn instance() -> wgpu::Instance {
    let plain = wgpu::InstanceDescriptor {
        flags: wgpu::InstanceFlags::empty(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    };
    wgpu::Instance::new(plain.with_env())
}

impl Gpu {
    /// The best device that can draw to `surface`, or to textures if there is none.
    pub fn open(instance: &wgpu::Instance, surface: Option<&wgpu::Surface>) -> anyhow::Result<Self> {
        let power_preference = wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance);
        let wanted =
            wgpu::RequestAdapterOptions { power_preference, compatible_surface: surface, ..Default::default() };
        let adapter = pollster::block_on(instance.request_adapter(&wanted)).map_err(|_| no_adapter())?;
        // The default descriptor asks for WebGPU's default limits and no more.
        let opened = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor::default()));
        let (device, queue) = opened.with_context(|| {
            format!("{} cannot do what WebGPU requires; update its driver", adapter.get_info().name)
        })?;
        device.on_uncaptured_error(Arc::new(|fault| {
            if cfg!(test) {
                panic!("{fault}");
            }
            eprintln!("squall-client: the graphics device failed; a lower --quality or --count may help: {fault}");
            std::process::exit(1);
        }));
        // wgpu reports this in no other way, so the picture would only freeze.
        device.set_device_lost_callback(|reason, why| {
            if matches!(reason, wgpu::DeviceLostReason::Unknown) {
                eprintln!("squall-client: the graphics device was lost; a lower --quality or --count may help: {why}");
                std::process::exit(1);
            }
        });
        Ok(Self { device, queue, adapter })
    }

    pub fn wait(&self) {
        // A device that is lost says so by itself.
        let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
    }

    pub fn buffer(&self, bytes: usize, usage: BufferUsages) -> wgpu::Buffer {
        let size = bytes.max(16).next_multiple_of(16) as u64;
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage: usage | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    pub fn uniform<T: Pod>(&self) -> wgpu::Buffer {
        self.buffer(size_of::<T>(), BufferUsages::UNIFORM)
    }

    pub fn buffer_of<T: Pod>(&self, items: &[T], usage: BufferUsages) -> wgpu::Buffer {
        let buffer = self.buffer(size_of_val(items), usage);
        self.write(&buffer, items);
        buffer
    }

    pub fn write<T: Pod>(&self, buffer: &wgpu::Buffer, items: &[T]) {
        self.queue.write_buffer(buffer, 0, bytemuck::cast_slice(items));
    }

    /// Writes to a buffer, which is replaced by a larger one if need be.
    pub fn refill<T: Pod>(&self, buffer: &mut wgpu::Buffer, items: &[T]) {
        if buffer.size() < size_of_val(items) as u64 {
            *buffer = self.buffer(size_of_val(items) * 3 / 2, buffer.usage());
        }
        self.write(buffer, items);
    }

    /// A texture to draw to and to read.
    pub fn target(&self, [width, height]: [u32; 2], format: TextureFormat) -> TextureView {
        self.texture([width, height, 1], 1, format, TextureViewDimension::D2, TextureUsages::RENDER_ATTACHMENT)
    }

    /// Layers of such textures.
    pub fn array(&self, [width, height]: [u32; 2], layers: u32, format: TextureFormat) -> TextureView {
        self.texture(
            [width, height, layers],
            1,
            format,
            TextureViewDimension::D2Array,
            TextureUsages::RENDER_ATTACHMENT,
        )
    }

    /// Any texture. All can be read, and copied to and from.
    pub fn texture(
        &self,
        size: [u32; 3],
        mips: u32,
        format: TextureFormat,
        view: TextureViewDimension,
        usage: TextureUsages,
    ) -> TextureView {
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: extent(size),
            mip_level_count: mips,
            sample_count: 1,
            dimension: view.compatible_texture_dimension(),
            format,
            usage: usage | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | TextureUsages::COPY_SRC,
            view_formats: &[],
        });
        texture.create_view(&wgpu::TextureViewDescriptor { dimension: Some(view), ..Default::default() })
    }

    /// Writes a box of texels, given by rows and then by layers.
    pub fn write_texels<T: Pod>(
        &self,
        to: &TextureView,
        mip_level: u32,
        [x, y, z]: [u32; 3],
        size: [u32; 3],
        texels: &[T],
    ) {
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(size[0] * size_of::<T>() as u32),
            rows_per_image: Some(size[1]),
        };
        let to = wgpu::TexelCopyTextureInfo {
            mip_level,
            origin: wgpu::Origin3d { x, y, z },
            ..to.texture().as_image_copy()
        };
        self.queue.write_texture(to, bytemuck::cast_slice(texels), layout, extent(size));
    }

    /// Layers of 8-bit RGBA, with all their smaller copies.
    pub fn picture(
        &self,
        [width, height]: [u32; 2],
        layers: Vec<Vec<[u8; 4]>>,
        view: TextureViewDimension,
    ) -> TextureView {
        let mips = 1 + width.max(height).ilog2();
        let picture = self.texture(
            [width, height, layers.len() as u32],
            mips,
            TextureFormat::Rgba8Unorm,
            view,
            TextureUsages::empty(),
        );
        for (layer, mut texels) in (0..).zip(layers) {
            for mip in 0..mips {
                let size = [width, height].map(|side| (side >> mip).max(1));
                self.write_texels(&picture, mip, [0, 0, layer], [size[0], size[1], 1], &texels);
                texels = halved(&texels, size.map(|side| side as usize));
            }
        }
        picture
    }

    /// The bytes of a buffer that can be copied from.
    pub fn read(&self, from: &wgpu::Buffer) -> anyhow::Result<Vec<u8>> {
        let (copy, mut encoder) = (self.buffer(from.size() as usize, BufferUsages::MAP_READ), self.encoder());
        encoder.copy_buffer_to_buffer(from, 0, &copy, 0, from.size());
        self.queue.submit([encoder.finish()]);
        copy.map_async(wgpu::MapMode::Read, .., |_| ());
        self.wait();
        Ok(copy.get_mapped_range(..).context("the graphics device was lost")?.to_vec())
    }

    /// The pixels of a texture of four bytes a pixel, by rows.
    pub fn read_pixels(&self, from: &TextureView) -> anyhow::Result<Vec<[u8; 4]>> {
        let (size, mut encoder) = (from.texture().size(), self.encoder());
        let row_bytes = (4 * size.width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.buffer((row_bytes * size.height) as usize, BufferUsages::COPY_SRC);
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(row_bytes), rows_per_image: None };
        encoder.copy_texture_to_buffer(
            from.texture().as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            size,
        );
        self.queue.submit([encoder.finish()]);
        Ok(self
            .read(&buffer)?
            .chunks(row_bytes as usize)
            .flat_map(|row| &row.as_chunks().0[..size.width as usize])
            .copied()
            .collect())
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }
}

pub fn no_adapter() -> anyhow::Error {
    anyhow!(
        "no graphics adapter was found; install your card's Vulkan, Metal or DirectX 12 driver, or on Linux \
         Mesa's (apt install mesa-vulkan-drivers), which also works without a card"
    )
}

pub fn extent([width, height, depth_or_array_layers]: [u32; 3]) -> wgpu::Extent3d {
    wgpu::Extent3d { width, height, depth_or_array_layers }
}

pub fn size_of_view(view: &TextureView) -> [u32; 2] {
    [view.texture().width(), view.texture().height()]
}

/// One layer of an array, to draw to.
pub fn layer_of(array: &TextureView, base_array_layer: u32) -> TextureView {
    let dimension = Some(TextureViewDimension::D2);
    array.texture().create_view(&wgpu::TextureViewDescriptor {
        dimension,
        base_array_layer,
        array_layer_count: Some(1),
        ..Default::default()
    })
}

/// Shares from 0 to 1 as a texel of 8 bits a channel.
pub fn bytes(shares: [f32; 4]) -> [u8; 4] {
    shares.map(|share| (share * 255.0 + 0.5) as u8)
}

/// Numbers as texels of 16-bit floats.
pub fn halves(texels: &[[f32; 4]]) -> Vec<[half::f16; 4]> {
    let mut halves = vec![[half::f16::ZERO; 4]; texels.len()];
    half::slice::HalfFloatSliceExt::convert_from_f32_slice(halves.as_flattened_mut(), texels.as_flattened());
    halves
}

fn halved(texels: &[[u8; 4]], [width, height]: [usize; 2]) -> Vec<[u8; 4]> {
    let mut smaller = Vec::with_capacity(texels.len() / 4 + 1);
    for row in 0..(height / 2).max(1) {
        let [north, south] = [2 * row, (2 * row + 1).min(height - 1)].map(|row| &texels[row * width..][..width]);
        smaller.extend((0..(width / 2).max(1)).map(|column| {
            let (west, east) = (2 * column, (2 * column + 1).min(width - 1));
            let sum = |part: usize| {
                u16::from(north[west][part])
                    + u16::from(north[east][part])
                    + u16::from(south[west][part])
                    + u16::from(south[east][part])
            };
            // Halves go to the even side, or each copy would be a little brighter than the last.
            [0, 1, 2, 3].map(|part| ((sum(part) + 1 + (sum(part) >> 2 & 1)) >> 2) as u8)
        }));
    }
    smaller
}
